#include "mestimation/linear_term.h"

#include "linalg/products.h"
#include "sampling/counts.h"
#include "sampling/stream.h"

namespace blb {
namespace {

// Each probe is the resample that moves an entry furthest, of so many.
constexpr uword kDrawsPerProbe = 4;
constexpr uword kProbes = 4;
// A row that stands for fewer is absent from one resample in a thousand, or more often.
constexpr double kLeastSteadyCount = 7;
// In standard errors, and in root mean square. It leaves a standard error within 0.1%, and an
// interval's ends within half the Monte Carlo error of 2,000 resamples.
constexpr double kLargestProbeMiss = 0.03;

class LinearTermFit final : public SubsetFit {
 public:
  LinearTermFit(std::unique_ptr<SubsetFit> refitted, const SubsetData& data, mat influence,
                bool summed)
      : SubsetFit(data),
        refitted_(std::move(refitted)),
        influence_(std::move(influence)),
        expected_(data.row_weights()),
        own_moves_(influence_.t() * expected_),
        own_(refitted_->own()),
        asymptotics_(sandwich_of(data.subset.units, influence_, expected_)) {
    const Shortcuts& shortcuts = data.monitor.shortcuts();
    if (data.resampled && data.drawn_by_influence && shortcuts.allow(Shortcut::kLinearTerm) &&
        is_enough() && shortcuts.take(Shortcut::kLinearTerm)) {
      refitted_.reset();
    }
    // Studentizing divides it by the resamples' own, so both must be found in the same way.
    asymptotics_.error.reset();
    if (summed) asymptotics_.row_variance.reset();
  }

  Estimates own() const override { return own_; }

  Estimates resample(const mat& counts, bool with_errors) const override {
    const mat linear = refitted_ && !data_.matched ? mat() : moves(counts);
    Estimates found = refitted_ ? refitted_->resample(counts, with_errors)
                                : Estimates{linear.each_col() + own_.values,
                                            {counts.n_cols, own_.failures.front()},
                                            {}};
    if (data_.matched) found.score_sums = linear;
    return found;
  }

  uword bundle_size() const override { return refitted_ ? refitted_->bundle_size() : kBundleSize; }
  std::optional<Asymptotics> asymptotics() const override { return asymptotics_; }

 private:
  mat moves(const mat& counts) const {
    mat found(influence_.n_cols, counts.n_cols, arma::fill::zeros);
    for (uword first = 0; first < counts.n_rows; first += kBlockRows) {
      kernels().add_cross_product(
          std::min(kBlockRows, counts.n_rows - first),
          {influence_.memptr() + first, influence_.n_cols, influence_.n_rows}, nullptr,
          {counts.memptr() + first, counts.n_cols, counts.n_rows}, found.memptr(), found.n_rows);
    }
    return found.each_col() - own_moves_;
  }

  // A row of great leverage has little influence, and yet its absence moves the estimate far. So
  // each row that can be absent is absent from one probe, and counts for more in the others.
  mat probe_draws() const {
    const CountSampler sampler(data_.subset.units, CountLaw::kMultinomial);
    const uvec light = arma::find(expected_ < kLeastSteadyCount);
    mat counts(expected_.n_elem, kProbes * kDrawsPerProbe, arma::fill::none);
    for (uword k = 0; k < counts.n_cols; ++k) {
      sampler.draw(stream_key(0, Purpose::kRoughness, static_cast<int64_t>(k)), counts.colptr(k));
      for (uword i = 0; i < light.n_elem; ++i) {
        counts(light[i], k) *= i % kProbes == k / kDrawsPerProbe ? 0 : kProbes / (kProbes - 1.0);
      }
    }
    return counts;
  }

  bool is_enough() const {
    const mat counts = probe_draws();
    // An entry that has no influence has no estimate, or none to assess.
    const uvec known = arma::find(asymptotics_.error > 0);
    if (known.is_empty() || !own_.values.elem(known).is_finite()) return false;
    const vec errors = asymptotics_.error(known);
    const mat linear = mat(moves(counts).rows(known)).each_col() / errors;
    const mat sizes = arma::reshape(arma::max(arma::abs(linear), 0), kDrawsPerProbe, kProbes);
    const uvec furthest =
        arma::index_max(sizes, 0).t() + kDrawsPerProbe * arma::regspace<uvec>(0, kProbes - 1);
    const mat exact =
        refitted_->resample(counts.cols(furthest), false).values.each_col() - own_.values;
    const mat missed = mat(exact.rows(known)).each_col() / errors - linear.cols(furthest);
    return arma::all(arma::mean(arma::square(missed), 1) <= square(kLargestProbeMiss));
  }

  std::unique_ptr<SubsetFit> refitted_;  // null where the linear term is enough
  mat influence_;
  vec expected_;  // counts
  vec own_moves_;
  Estimates own_;
  Asymptotics asymptotics_;
};

}  // namespace

mat matched_influence(const SubsetData& data, const Blocks& blocks, uword entries) {
  if (!data.matched) return {};
  mat found(data.subset.rows.size(), entries, arma::fill::none);
  Workspace work;
  for (uword k = 0; k < blocks.size(); ++k) {
    data.monitor.check();
    found.rows(k * kBlockRows, k * kBlockRows + blocks[k].rows() - 1) =
        data.influence->of(blocks[k], work);
  }
  return found;
}

std::unique_ptr<SubsetFit> with_linear_term(std::unique_ptr<SubsetFit> refitted,
                                            const SubsetData& data, mat influence, bool summed) {
  if (influence.is_empty()) return refitted;
  return std::make_unique<LinearTermFit>(std::move(refitted), data, std::move(influence), summed);
}

}  // namespace blb
