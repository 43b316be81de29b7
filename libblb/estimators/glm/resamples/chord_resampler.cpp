// Fits a group of resamples together by the chord method: Newton's, with the subset's Hessian kept
// throughout. A resample that does not contract gets Newton's method to itself.
#include "estimators/glm/resamples/gradients.h"
#include "estimators/glm/resamples/leverage_rows.h"
#include "estimators/glm/resamples/resampler.h"
#include "influence/sandwich.h"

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
        gradients_(subset.rows, subset.solution.parameters),
        inverse_(subset.diagnosis.factor.inverse()) {
    const Sandwich moments = sandwich(subset.rows, subset.units, inverse_, gradients_.rows().score,
                                      subset.weight.memptr());
    asymptotics_ = {moments.row_variance, arma::sqrt(moments.variance),
                    moments.third_moment / (6 * arma::pow(moments.variance, 1.5))};
    const vec weighted_variance = subset.weight % moments.predictor_variance;
    const double dispersion = arma::dot(weighted_variance, arma::square(gradients_.rows().score)) /
                              arma::dot(weighted_variance, gradients_.rows().fisher);
    const vec modelled = basis_.covariance(inverse_).diag();
    standard_errors_ = arma::sqrt(arma::max(moments.variance, 1e-6 * dispersion * modelled));

    const Leverages leverages =
        find_leverages(subset, gradients_.rows(), moments.predictor_variance, dispersion, block);
    contraction_ = leverages.contraction;
    together_ = std::isfinite(dispersion) && 2 * leverages.high.n_elem <= subset.rows.size();
    if (together_ && !leverages.high.is_empty()) {
      high_.emplace(subset, leverages.high, gradients_.rows().score);
    }
  }

  std::optional<Asymptotics> asymptotics() const override { return asymptotics_; }

  ResampleFits fit(const mat& counts) const override {
    ResampleFits fits{mat(basis_.size(), counts.n_cols, arma::fill::zeros),
                      std::vector<Failures>(counts.n_cols, subset_.diagnosis.failures)};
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
    mat gradients;                  // at the subset's parameters
    std::vector<Cholesky> factors;  // of each resample's own Hessian, where there are high rows
    std::vector<Iterate> running;
  };

  // The largest change in a coefficient that has not failed, in standard errors.
  double size_of(const vec& step, const Failures& failures) const {
    if (!step.is_finite()) return kNaN;
    const vec change = basis_.coefficients(step);
    double size = 0;
    for (uword j = 0; j < change.n_elem; ++j) {
      if (failures[j] == Failure::kNone)
        size = std::max(size, std::abs(change[j]) / standard_errors_[j]);
    }
    return size;
  }

  Group start(const mat& counts, ResampleFits& fits) const {
    Group group;
    group.gradients = gradients_.at_solution(
        counts, high_ ? high_->low_score() : gradients_.rows().score, fits.flops);
    if (!high_) fits.steps = inverse_ * group.gradients;
    group.factors.resize(high_ ? counts.n_cols : 0);
    for (uword k = 0; k < counts.n_cols; ++k) {
      if (high_) {
        vec step;
        std::optional<Diagnosis> diagnosis =
            high_->fit(counts.colptr(k), group.gradients.col(k), step);
        if (!diagnosis) continue;
        fits.steps.col(k) = step;
        fits.failures[k] = std::move(diagnosis->failures);
        group.factors[k] = std::move(diagnosis->factor);
      }
      group.running.push_back({k, size_of(fits.steps.col(k), fits.failures[k])});
    }
    if (high_) group.gradients += high_->gradients(counts);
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
      updates = high_ ? high_->solve(updates, group.factors, resamples) : inverse_ * updates;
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
    const Solution solution = newton(objective, NewtonSettings::of(subset_.rows.model.spec),
                                     own.parameters, own.reference);
    fits.steps.col(k) = solution.parameters - own.parameters;
    fits.failures[k] =
        diagnose(Variables::of(basis_), objective, solution, subset_.diagnosis.failures).failures;
  }

  const FittedRows& subset_;
  const Basis& basis_;
  ResampleGradients gradients_;
  mat inverse_;
  Asymptotics asymptotics_;
  vec standard_errors_;
  double contraction_ = 0;
  bool together_ = false;
  std::optional<LeverageRows> high_;
};

}  // namespace

std::unique_ptr<GlmResampler> chord_resampler(const FittedRows& subset, double block) {
  return std::make_unique<ChordResampler>(subset, block);
}

}  // namespace blb
