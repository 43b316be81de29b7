#include "estimators/glm/clusters/summed_subset.h"

#include "estimators/glm/clusters/kept_rows.h"

namespace blb {
namespace {

class SummedGlm : public SubsetFit {
 public:
  SummedGlm(const GlmTerms& terms, const SubsetData& data, const SummedSubset& summed)
      : SubsetFit(data),
        terms_(terms),
        model_(terms.full.model),
        known_(terms.full.anchor.value()),
        units_(data.subset.units),
        sums_(summed.sums),
        own_(sums_ * units_.weight),
        unsampled_(summed.total.head(sums_.n_rows) - own_),
        asymptotics_(sandwich(known_.inverse, sums_.head_rows(terms.packed.size), units_.weight)) {
    // The estimate is the root, but for the solver's last step.
    unsampled_.head(terms.packed.size) =
        model_.penalty_times(terms.full.start.parameters) - own_.head(terms.packed.size);
    if (terms.snapshots) rows_.emplace(terms, summed, data.monitor, asymptotics_.error);
  }

  Estimates own() const override { return report(unmoved(1)); }

  Estimates resample(const mat& counts, bool with_errors) const override {
    mat sums = sums_ * counts;
    const uword size = terms_.packed.size;
    const mat score_sums = sums.head_rows(size).eval().each_col() - own_.head(size);
    for (uword k = 0; k < counts.n_cols; ++k) anchor(sums.colptr(k));
    const ResampleFits fits = terms_.exact ? unmoved(counts.n_cols)
                              : rows_      ? rows_->fit(counts, sums)
                                           : solve_linear(sums);
    Estimates estimates = report(fits);
    if (data_.matched) estimates.score_sums = score_sums;
    if (with_errors) estimates.errors.set_size(arma::size(estimates.values));
    for (uword k = 0; with_errors && k < counts.n_cols; ++k) {
      estimates.errors.col(k) =
          model_.basis.scatter(standard_errors(counts.col(k), sums.colptr(k), fits.steps.col(k)));
    }
    return estimates;
  }

  // A group reads all the sums, so a larger one is faster.
  uword group_size() const override {
    return std::min(4 * kGroupSize, resamples_with_factors(model_.basis));
  }

  std::optional<Asymptotics> asymptotics() const override {
    return Asymptotics{
        {},
        without_failures(model_.basis, asymptotics_.error, known_.failures),
        without_failures(model_.basis, asymptotics_.acceleration, known_.failures),
        without_failures(model_.basis, asymptotics_.effective_units, known_.failures)};
  }

 private:
  mat hessian(const double* sums) const {
    return terms_.packed.hessian(sums) + model_.penalty_hessian();
  }

  // Adds what the full data have beyond the subset, but not a curvature that outweighs the
  // resample's.
  void anchor(double* sums) const {
    vec own(sums, sums_.n_rows, false, true);
    const vec anchored = own + unsampled_;
    const bool outweighed =
        data_.drawn_by_influence &&
        Cholesky(hessian(anchored.memptr()), terms_.full.reference).indefinite();
    const uword changed = outweighed ? terms_.packed.size : own.n_elem;
    own.head(changed) = anchored.head(changed);
  }

  ResampleFits unmoved(uword resamples) const {
    return {mat(terms_.packed.size, resamples, arma::fill::zeros),
            std::vector<Failures>(resamples, known_.failures)};
  }

  Estimates report(const ResampleFits& fits) const {
    return fits.report(model_.basis, model_.basis.coefficients(terms_.full.start.parameters));
  }

  ResampleFits solve_linear(const mat& sums) const {
    ResampleFits fits = unmoved(sums.n_cols);
    const vec pull = model_.penalty_times(terms_.full.start.parameters);
    for (uword k = 0; k < sums.n_cols; ++k) {
      data_.monitor.check();
      const Cholesky factor(hessian(sums.colptr(k)), terms_.full.reference);
      fits.steps.col(k) = factor.solve(terms_.packed.gradient(sums.colptr(k)) - pull);
      mark_undetermined(model_.basis, factor, fits.failures[k]);
      if (factor.indefinite()) fits.steps.col(k).fill(kNaN);
    }
    return fits;
  }

  Asymptotics sandwich(const mat& inverse, const mat& scores, const vec& counts) const {
    return cluster_sandwich(units_, model_.basis.coefficients(inverse * scores), counts);
  }

  vec standard_errors(const vec& counts, const double* sums, const vec& step) const {
    data_.monitor.check();
    mat curvature = hessian(sums);
    mat scores = terms_.packed.gradients_after(sums_, step);
    if (rows_) rows_->add_curving(counts, step, curvature, scores);
    const Cholesky factor(curvature, terms_.full.reference);
    if (factor.indefinite()) return filled(step.n_elem, kNaN);
    return sandwich(factor.inverse(), scores, counts).error;
  }

  const GlmTerms& terms_;
  const GlmModel& model_;
  const GlmAnchor& known_;
  const Units& units_;
  const mat&
      sums_;  // these three are packed: of each cluster, of the subset, and of the data beyond it
  vec own_;
  vec unsampled_;
  Asymptotics asymptotics_;
  std::optional<KeptRows> rows_;
};

}  // namespace

std::unique_ptr<SubsetFit> fit_summed_glm(const GlmTerms& terms, const SubsetData& data,
                                          const SummedSubset& summed) {
  return std::make_unique<SummedGlm>(terms, data, summed);
}

}  // namespace blb
