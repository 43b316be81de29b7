#include "estimators/glm/summary.h"

#include "estimators/glm/family.h"
#include "estimators/glm/solving.h"

namespace blb {
namespace {

double null_deviance(const GlmModel& model, const GlmSums& sums, const FullData& data,
                     const Evaluation& at) {
  if (!model.basis.intercept || !data.schema.has(Role::kOffset))
    return at.statistics[kConstantDeviance];
  GlmModel null = model;
  null.spec.ridge = 0;
  null.basis = Basis(data.schema, {*data.schema.intercept});
  NewtonSettings settings = newton_settings(model.spec, data.shortcuts());
  settings.final_curvature = Curvature::kNone;
  const Objective objective = objective_by_passes(null, data.reduce);
  const vec rate{std::log(sums.response / sums.exposure)};
  Solution solution;
  if (rate.is_finite() && data.shortcuts().take(Shortcut::kRateStart)) {
    solution = newton(objective, settings, rate, {});
  }
  if (!solution.converged) solution = newton_from_scratch(null, objective, settings);
  return solution.converged ? solution.last.statistics[kDeviance] : kNaN;
}

}  // namespace

double log_likelihood(const GlmSpec& spec, const GlmSums& sums, double deviance) {
  switch (spec.family) {
    case Family::kGaussian:
      return (sums.constants -
              sums.observations * (std::log(2 * kPi * deviance / sums.observations) + 1)) /
             2;
    case Family::kGamma: {
      const double shape = sums.weight / deviance;
      return sums.weight * (shape * std::log(shape) - log_gamma(shape) - shape - 0.5) -
             sums.constants;
    }
    case Family::kInverseGaussian:
      return -(sums.weight * (std::log(2 * kPi * deviance / sums.weight) + 1) +
               3 * sums.constants) /
             2;
    case Family::kQuasibinomial:
    case Family::kQuasipoisson:
      return kNaN;
    default:
      return sums.constants - deviance / 2;
  }
}

ModelSummary summarise(const GlmModel& model, const GlmSums& sums, const FullData& data,
                       const Evaluation& at) {
  const Family family = model.spec.family;
  ModelSummary summary;
  summary.deviance = at.statistics[kDeviance];
  summary.null_deviance = null_deviance(model, sums, data, at);
  summary.log_likelihood = model.fractional && family == Family::kBinomial
                               ? at.statistics[kRoundedLogLikelihood]
                               : log_likelihood(model.spec, sums, at.statistics[kDeviance]);
  summary.rank = static_cast<double>(model.basis.size());
  summary.aic = 2 * (summary.rank + (is_bounded(model.spec) ? 0 : 1) - summary.log_likelihood);
  summary.pearson = at.statistics[kPearson];
  summary.observations = sums.observations;
  return summary;
}

}  // namespace blb
