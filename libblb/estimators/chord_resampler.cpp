// Fits a group of resamples together by the chord method: Newton's, with the subset's Hessian kept
// throughout. A resample that does not contract gets Newton's method to itself.
#include "estimators/glm_resampler.h"
#include "estimators/heavy_rows.h"
#include "estimators/resample_gradients.h"
#include "estimators/sandwich.h"

namespace blb {
namespace {

// The error left in each coefficient, in standard errors.
constexpr double kChordTolerance = 0.002;
constexpr double kSlowestContraction = 0.75;
constexpr int kMostChordSteps = 30;

class ChordResampler : public GlmResampler {
 public:
  ChordResampler(const FittedRows& subset, double block)
      : subset_(subset),
        basis_(subset.rows.model.basis),
        gradients_(subset.rows, subset.solution.theta),
        inverse_(subset.verdict.factor.inverse()) {
    const Sandwich moments = sandwich(subset.rows, subset.units, inverse_, gradients_.rows().score,
                                      subset.weight.memptr());
    formulas_ = {moments.row_variance, arma::sqrt(moments.variance),
                 moments.third_moment / (6 * arma::pow(moments.variance, 1.5))};
    const vec weighted_reach = subset.weight % moments.reach;
    const double dispersion = arma::dot(weighted_reach, arma::square(gradients_.rows().score)) /
                              arma::dot(weighted_reach, gradients_.rows().fisher);
    const vec modelled = basis_.covariance(inverse_).diag();
    yardstick_ = arma::sqrt(arma::max(moments.variance, 1e-6 * dispersion * modelled));

    const RowLoads loads = weigh_rows(subset, gradients_.rows(), moments.reach, dispersion, block);
    contraction_ = loads.contraction;
    together_ = std::isfinite(dispersion) && 2 * loads.heavy.n_elem <= subset.rows.size();
    if (together_ && !loads.heavy.is_empty()) {
      heavy_.emplace(subset, loads.heavy, gradients_.rows().score);
    }
  }

  std::optional<Formulas> formulas() const override { return formulas_; }

  ResampleFits fit(const mat& counts) const override {
    ResampleFits fits{mat(basis_.size(), counts.n_cols, arma::fill::zeros),
                      std::vector<Failures>(counts.n_cols, subset_.verdict.failures)};
    std::vector<bool> done(counts.n_cols, false);
    if (together_) iterate(counts, start(counts, fits), fits, done);
    for (uword k = 0; k < counts.n_cols; ++k) {
      if (!done[k]) fit_alone(counts.colptr(k), k, fits);
    }
    return fits;
  }

 private:
  struct Iterate {
    uword resample = 0;
    double last_size = 0;
  };

  struct Group {
    mat gradients;                  // at the subset's theta
    std::vector<Cholesky> factors;  // of each resample's own Hessian, where there are heavy rows
    std::vector<Iterate> running;
  };

  // The largest change in a coefficient that has not failed, in standard errors.
  double size_of(const vec& step, const Failures& failures) const {
    if (!step.is_finite()) return kNaN;
    const vec change = basis_.coefficients(step);
    double size = 0;
    for (uword j = 0; j < change.n_elem; ++j) {
      if (failures[j] == Failure::kNone) size = std::max(size, std::abs(change[j]) / yardstick_[j]);
    }
    return size;
  }

  Group start(const mat& counts, ResampleFits& fits) const {
    Group group;
    group.gradients = gradients_.at_theta(
        counts, heavy_ ? heavy_->light_score() : gradients_.rows().score, fits.flops);
    if (!heavy_) fits.steps = inverse_ * group.gradients;
    group.factors.resize(heavy_ ? counts.n_cols : 0);
    for (uword k = 0; k < counts.n_cols; ++k) {
      if (heavy_) {
        vec step;
        std::optional<Verdict> verdict =
            heavy_->fit(counts.colptr(k), group.gradients.col(k), step);
        if (!verdict) continue;
        fits.steps.col(k) = step;
        fits.failures[k] = std::move(verdict->failures);
        group.factors[k] = std::move(verdict->factor);
      }
      group.running.push_back({k, size_of(fits.steps.col(k), fits.failures[k])});
    }
    if (heavy_) group.gradients += heavy_->gradients(counts);
    return group;
  }

  void iterate(const mat& counts, Group group, ResampleFits& fits, std::vector<bool>& done) const {
    std::vector<Iterate>& running = group.running;
    for (int round = 0; round < kMostChordSteps && !running.empty(); ++round) {
      uvec resamples(running.size());
      for (uword i = 0; i < running.size(); ++i) resamples[i] = running[i].resample;
      mat updates = group.gradients.cols(resamples) +
                    gradients_.change(fits.steps.cols(resamples), counts, resamples,
                                      Precision::kSingleIfFaster, fits.flops);
      updates = heavy_ ? heavy_->solve(updates, group.factors, resamples) : inverse_ * updates;
      std::vector<Iterate> unfinished;
      for (uword i = 0; i < running.size(); ++i) {
        Iterate& next = running[i];
        const vec update = updates.col(i);
        fits.steps.col(next.resample) += update;
        const double size = size_of(update, fits.failures[next.resample]);
        const double observed = size / std::exchange(next.last_size, size);
        const double rate = std::min(0.95, std::max(contraction_, observed));
        if (size * rate / (1 - rate) <= kChordTolerance) {
          done[next.resample] = true;
        } else if (std::isfinite(size) && (round == 0 || observed < kSlowestContraction)) {
          unfinished.push_back(next);
        }
      }
      running = std::move(unfinished);
    }
  }

  void fit_alone(const double* counts, uword k, ResampleFits& fits) const {
    const Solution& own = subset_.solution;
    const Objective objective = subset_.rows.objective(counts);
    const Solution solution =
        newton(objective, NewtonSettings::of(subset_.rows.model.spec), own.theta, own.reference);
    fits.steps.col(k) = solution.theta - own.theta;
    fits.failures[k] =
        judge(Variables::of(basis_), objective, solution, subset_.verdict.failures).failures;
  }

  const FittedRows& subset_;
  const Basis& basis_;
  ResampleGradients gradients_;
  mat inverse_;
  Formulas formulas_;
  vec yardstick_;
  double contraction_ = 0;
  bool together_ = false;
  std::optional<HeavyRows> heavy_;
};

}  // namespace

std::unique_ptr<GlmResampler> chord_resampler(const FittedRows& subset, double block) {
  return std::make_unique<ChordResampler>(subset, block);
}

}  // namespace blb
