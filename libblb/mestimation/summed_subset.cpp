// A subset whose resamples are fitted from its clusters' sums.
#include "mestimation/kept_rows.h"

namespace blb {
namespace {

class SummedEquations : public EquationSubset {
 public:
  SummedEquations(const EquationTerms& terms, const SubsetData& data, const SummedSubset& summed)
      : EquationSubset(data),
        terms_(terms),
        packed_(terms.packed),
        units_(data.subset.units),
        sums_(summed.sums),
        own_(sums_ * units_.weight),
        unsampled_(summed.total.head(sums_.n_rows) - own_) {
    const FullRoot& root = terms.root();
    estimate_ = terms.basis().coefficients(root.parameters);
    failures_ = root.failures;
    asymptotics_ = sandwich(root.inverse * sums_.head_rows(packed_.size), units_.weight);
    // The estimate is the root, but for the solver's last step.
    unsampled_.head(packed_.size) = terms.penalty() - own_.head(packed_.size);
    if (terms.snapshots) rows_ = terms.keep_rows(summed, data.monitor, asymptotics_->error);
  }

  // A bundle reads all the sums, so a larger one is faster.
  uword bundle_size() const override {
    return std::min(4 * kBundleSize, resamples_with_jacobians());
  }

 private:
  const Basis& basis() const override { return terms_.basis(); }

  ResampleFits fit(const mat& counts, bool with_errors) const override {
    mat sums = sums_ * counts;
    mat score_sums = sums.head_rows(packed_.size).eval().each_col() - own_.head(packed_.size);
    for (uword k = 0; k < counts.n_cols; ++k) anchor(sums.colptr(k));
    ResampleFits fits = terms_.exact ? ResampleFits(failures_, counts.n_cols)
                        : rows_      ? rows_->fit(counts, sums)
                                     : solve_linear(sums);
    fits.sums = std::move(score_sums);
    if (with_errors) fits.errors.set_size(arma::size(fits.steps));
    for (uword k = 0; k < fits.errors.n_cols; ++k) {
      fits.errors.col(k) = standard_errors(counts.col(k), sums.colptr(k), fits.steps.col(k));
    }
    return fits;
  }

  Divisor divisor(const mat& jacobian) const {
    Failures unused = failures_;
    return terms_.divisor(jacobian, unused);
  }

  // Adds what the full data have beyond the subset, but not a Jacobian that outweighs the
  // resample's.
  void anchor(double* sums) const {
    vec own(sums, sums_.n_rows, false, true);
    const vec anchored = own + unsampled_;
    const bool outweighed =
        data_.drawn_by_influence && !divisor(packed_.jacobian(anchored.memptr()));
    const uword changed = outweighed ? packed_.size : own.n_elem;
    own.head(changed) = anchored.head(changed);
  }

  ResampleFits solve_linear(const mat& sums) const {
    ResampleFits fits(failures_, sums.n_cols);
    const vec penalty = terms_.penalty();
    fits.steps.fill(kNaN);
    for (uword k = 0; k < sums.n_cols; ++k) {
      data_.monitor.check();
      const Divisor divide = terms_.divisor(packed_.jacobian(sums.colptr(k)), fits.failures[k]);
      if (divide) fits.steps.col(k) = divide(packed_.scores(sums.colptr(k)) - penalty);
    }
    return fits;
  }

  Asymptotics sandwich(const mat& moves, const vec& counts) const {
    return cluster_sandwich(units_, terms_.basis().coefficients(moves), counts);
  }

  vec standard_errors(const vec& counts, const double* sums, const vec& step) const {
    data_.monitor.check();
    mat jacobian = packed_.jacobian(sums);
    mat scores = packed_.scores_after(sums_, step);
    if (rows_) rows_->add_curving(counts, step, jacobian, scores);
    const Divisor divide = divisor(jacobian);
    return divide ? sandwich(divide(scores), counts).error : filled(step.n_elem, kNaN);
  }

  const EquationTerms& terms_;
  const PackedTerms& packed_;
  const Units& units_;
  // These three are packed: of each cluster, of the subset, and of the data beyond it.
  const mat& sums_;
  vec own_;
  vec unsampled_;
  std::unique_ptr<KeptRows> rows_;
};

}  // namespace

std::unique_ptr<SubsetFit> EquationTerms::fit_subset(const SubsetData& data,
                                                     const SummedSubset& summed) const {
  return std::make_unique<SummedEquations>(*this, data, summed);
}

}  // namespace blb
