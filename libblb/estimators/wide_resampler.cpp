// Fits a group of resamples together by L-BFGS. With no Hessian to show its rank, lost directions
// are found by solving the subset from two starts, and by watching the columns that few rows use.
#include <array>

#include "estimators/family.h"
#include "estimators/glm_resampler.h"
#include "estimators/lbfgs.h"
#include "estimators/resample_gradients.h"
#include "sampling/stream.h"

namespace blb {
namespace {

// No resample lacks more units than this.
constexpr size_t kSafeSupport = 30;
// Fewer units than this cannot stand for many.
constexpr size_t kFewestSupport = 10;

// A problem that takes more rounds is ill-conditioned, and may need double precision to end.
constexpr int kSingleRounds = 25;

// A row from each of the first few units in which a column is not zero.
struct Support {
  enum Kind : uint8_t { kAny, kAboveFloor, kBelowCeiling };
  std::array<std::vector<uword>, 3> rows;
};

std::vector<Support> find_support(const FittedRows& subset) {
  const GlmSpec& spec = subset.rows.model.spec;
  const bool capped = likelihood_of(spec).variance == Variance::kBinomial;
  const vec unit =
      subset.units.for_rows(arma::regspace(1, static_cast<double>(subset.units.size())));
  std::vector<Support> support(subset.rows.model.basis.size());
  uword first = 0;
  for (const Block& block : subset.rows.blocks) {
    const auto note = [&](uword column, uword i, double value) {
      if (value == 0 || block.weight[i] == 0) return;
      const std::array<bool, 3> belongs{true, !is_bounded(spec) || block.response[i] > 0,
                                        !capped || block.response[i] < 1};
      for (size_t kind = 0; kind < belongs.size(); ++kind) {
        std::vector<uword>& rows = support[column].rows[kind];
        if (belongs[kind] && rows.size() <= kSafeSupport &&
            (rows.empty() || unit[rows.back()] != unit[first + i])) {
          rows.push_back(first + i);
        }
      }
    };
    for (uword j = 0; j < block.dense.n_cols; ++j) {
      const auto& lists = support[j].rows;
      const bool safe = std::all_of(lists.begin(), lists.end(),
                                    [](const auto& rows) { return rows.size() > kSafeSupport; });
      for (uword i = 0; !safe && i < block.rows(); ++i) note(j, i, block.dense.at(i, j));
    }
    for (uword i = 0; i < block.rows(); ++i) {
      for (uword slot = 0; slot < block.slot_value.n_cols; ++slot) {
        note(block.slot_column.at(i, slot), i, block.slot_value.at(i, slot));
      }
    }
    first += block.rows();
  }
  return support;
}

class WideResampler : public GlmResampler {
 public:
  explicit WideResampler(const FittedRows& subset)
      : subset_(subset),
        gradients_(subset.rows, subset.solution.theta),
        diagonal_(preconditioner(subset.solution)),
        support_(find_support(subset)),
        failures_(subset.verdict.failures),
        penalised_(subset.rows.model.spec.ridge > 0) {
    if (!penalised_) mark_undetermined();
    for (uword j = 0; j < failures_.size(); ++j) {
      const std::vector<uword>& rows = support_[j].rows[Support::kAny];
      const bool sampled = std::any_of(rows.begin(), rows.end(),
                                       [&](uword row) { return subset.weight[row] > 1.5; });
      if (sampled && rows.size() < kFewestSupport) mark(failures_[j], Failure::kRankDeficient);
    }
  }

  ResampleFits fit(const mat& counts) const override {
    ResampleFits fits{mat(failures_.size(), counts.n_cols, arma::fill::zeros),
                      std::vector<Failures>(counts.n_cols, failures_)};
    const std::vector<bool> converged = solve(counts, 1e-8, kSingleRounds, fits);
    for (uword k = 0; k < counts.n_cols; ++k) {
      for (uword j = 0; j < failures_.size(); ++j) {
        if (!penalised_) mark(fits.failures[k][j], lack_of_support(support_[j], counts.colptr(k)));
        if (!converged[k]) mark(fits.failures[k][j], Failure::kUnconverged);
      }
    }
    return fits;
  }

 private:
  static void mark(Failure& failure, Failure cause) {
    if (failure == Failure::kNone) failure = cause;
  }

  static Failure lack_of_support(const Support& support, const double* counts) {
    for (size_t kind = 0; kind < support.rows.size(); ++kind) {
      const std::vector<uword>& rows = support.rows[kind];
      if (rows.size() <= kSafeSupport &&
          std::none_of(rows.begin(), rows.end(), [&](uword row) { return counts[row] > 0; })) {
        return kind == Support::kAny ? Failure::kRankDeficient : Failure::kSeparated;
      }
    }
    return Failure::kNone;
  }

  std::vector<bool> solve(const mat& counts, double tolerance, int single_rounds,
                          ResampleFits& fits) const {
    const Evaluation& own = subset_.solution.last;
    const mat initial = gradients_.at_theta(counts, gradients_.rows().score, fits.flops);
    return lbfgs(
        [&](const mat& steps, const uvec& resamples) -> mat {
          const Precision precision =
              single_rounds-- > 0 ? Precision::kSingleIfFaster : Precision::kDouble;
          return initial.cols(resamples) +
                 gradients_.change(steps, counts, resamples, precision, fits.flops);
        },
        diagonal_, tolerance* own.dispersion + 1e-27 * own.magnitude, fits.steps);
  }

  // A coefficient that the rows determine comes back from a nudge of a few standard errors.
  void mark_undetermined() {
    const Solution& own = subset_.solution;
    vec unit = arma::sqrt(own.last.dispersion / arma::max(own.reference, diagonal_));
    unit.replace(kInfinity, 0);
    ResampleFits nudged{unit, {}};
    Stream stream(stream_key(0, Purpose::kStart, 0));
    for (double& step : nudged.steps) step *= 6 * (stream.uniform() - 0.5);
    const bool converged = solve(subset_.weight, 1e-12, 0, nudged).front();
    for (uword j = 0; j < failures_.size(); ++j) {
      if (!converged) mark(failures_[j], Failure::kUnconverged);
      if (std::abs(nudged.steps[j]) > 2e-3 * unit[j]) mark(failures_[j], Failure::kRankDeficient);
    }
  }

  const FittedRows& subset_;
  ResampleGradients gradients_;
  vec diagonal_;
  std::vector<Support> support_;
  Failures failures_;
  bool penalised_;
};

}  // namespace

std::unique_ptr<GlmResampler> wide_resampler(const FittedRows& subset) {
  return std::make_unique<WideResampler>(subset);
}

}  // namespace blb
