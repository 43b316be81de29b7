#include "estimators/glm/solving.h"

#include <array>

#include "estimators/glm/family.h"

namespace blb {

NewtonSettings newton_settings(const GlmSpec& spec, const Shortcuts& shortcuts) {
  NewtonSettings settings;
  settings.shortcuts = shortcuts;
  settings.quadratic = is_linear(spec);
  if (settings.quadratic) settings.final_curvature = Curvature::kNone;
  return settings;
}

Solution newton_from_scratch(const GlmModel& model, const Objective& objective,
                             const NewtonSettings& settings) {
  const Evaluation guess = objective({{}, Curvature::kExpected});
  const vec safe = model.constant_parameters();
  vec reference;
  vec parameters = safe;
  if (guess.gradient.is_finite() && guess.hessian.is_finite()) {
    reference = guess.hessian.diag();
    parameters = Cholesky(guess.hessian, reference).solve(guess.gradient);
  }
  Evaluation first;
  // Of the way from the constant fit, which is always in range. Each costs a pass, so they are few.
  constexpr std::array kShares{1.0, 0.5, 0.25, 0.1, 0.0};
  for (const double share : kShares) {
    const vec start = safe + share * (parameters - safe);
    first = objective({start, Curvature::kObserved});
    if (first.finite() || share == 0) {
      parameters = start;
      break;
    }
  }
  return newton(objective, settings, parameters, std::move(first), reference);
}

Diagnosis diagnose_glm(const GlmModel& model, const Objective& objective,
                       const Solution& solution) {
  if (!model.lbfgs) return diagnose(Variables::of(model.basis), objective, solution);
  return diagnose_by_diagonal(solution, can_diverge(model.spec) && model.spec.ridge == 0);
}

vec least_errors(const Basis& basis, const mat& inverse, double dispersion) {
  constexpr double kSmallestVariance = 1e-6;  // of the model's: a thousandth of a standard error
  return arma::sqrt(kSmallestVariance * dispersion * basis.covariance(inverse).diag());
}

WarmStart warm_start_from(const GlmModel& model, const Solution& solution,
                          const Diagnosis& diagnosis) {
  const bool useful = !model.lbfgs && !is_linear(model.spec) &&
                      model.basis.dense >= kCostlyHessianColumns && !any_failed(diagnosis.failures);
  return {solution.parameters, useful ? diagnosis.factor.inverse() : mat()};
}

}  // namespace blb
