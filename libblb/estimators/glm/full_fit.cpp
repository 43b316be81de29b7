#include "estimators/glm/full_fit.h"

#include "estimators/glm/clusters/terms.h"
#include "estimators/glm/family.h"
#include "estimators/glm/glm.h"
#include "estimators/glm/influence.h"
#include "estimators/glm/model_choice.h"
#include "estimators/glm/refinement.h"
#include "estimators/glm/solving.h"
#include "estimators/glm/summary.h"
#include "solvers/lbfgs.h"

namespace blb {
namespace {

std::shared_ptr<const Estimator> starting_from(GlmStartingPoint point) {
  auto estimator = std::make_shared<GlmEstimator>(point.model.spec);
  estimator->starting_point = std::move(point);
  return estimator;
}

// Unless its columns were made orthogonal.
mat linear_hessian(const GlmModel& model, const GlmSums& sums) {
  const uvec& kept = model.basis.kept;
  return sums.gram(kept, kept) + model.penalty_hessian();
}

// Keeps the last Hessian that `objective` forms.
Objective remembering(Objective objective, GlmAnchor& anchor) {
  return [objective = std::move(objective), &anchor](const Request& request) {
    Evaluation at = objective(request);
    const bool full =
        request.curvature != Curvature::kGram && request.curvature != Curvature::kDiagonal;
    if (full && !at.hessian.is_empty() && at.finite() && !request.parameters.is_empty()) {
      anchor.request = {request.parameters, request.curvature};
      anchor.hessian = at.hessian;
    }
    return at;
  };
}

// The first pass has already formed them, so only their check is left.
Solution solve_normal_equations(const GlmModel& model, const GlmSums& sums,
                                const Objective& objective, const NewtonSettings& settings) {
  const uvec& kept = model.basis.kept;
  const mat hessian = linear_hessian(model, sums);
  const vec parameters = Cholesky(hessian, hessian.diag()).solve(sums.product(kept));
  Evaluation first = objective({parameters, Curvature::kNone, true});
  first.hessian = hessian;
  return newton(objective, settings, parameters, std::move(first), {});
}

Solution solve_by_newton(const GlmModel& model, const GlmSums& sums, const FullData& data,
                         const Objective& objective) {
  NewtonSettings settings = newton_settings(model.spec, data.shortcuts);
  settings.summary = true;
  settings.prediction_tolerance.reset();
  if (settings.quadratic && model.basis.upper.is_empty() &&
      data.shortcuts.take(Shortcut::kNormalEquations)) {
    return solve_normal_equations(model, sums, objective, settings);
  }
  const std::optional<int64_t> pilot_rows = pilot_size(data.rows, model.basis.size());
  if (pilot_rows && !settings.quadratic && !passes_are_cheap(data.schema, sums.observations) &&
      data.shortcuts.take(Shortcut::kPilot)) {
    const WarmStart pilot = data.pilot(starting_from({model, {}, {}}), *pilot_rows);
    pilot.validate(model.basis.size());
    if (!pilot.parameters.is_empty()) {
      Solution solution = newton_from_pilot(objective, settings, pilot, model.observations);
      if (solution.converged && !solution.factor.singular()) return solution;
    }
  }
  return newton_from_scratch(model, objective, settings);
}

}  // namespace

FullFit fit_glm(const GlmSpec& spec, const GlmSums& sums, const FullData& data) {
  const GlmModel model = choose_model(spec, data.schema, sums, data.reduce, data.shortcuts).model;
  if (model.basis.size() == 0)
    fail(Fault::kData, "every column is zero, so there is nothing to fit");
  GlmAnchor anchor;
  const Objective objective = remembering(objective_by_passes(model, data.reduce), anchor);
  Solution solution = model.lbfgs
                          ? minimise_by_lbfgs(objective, model.constant_parameters(), {}, true)
                          : solve_by_newton(model, sums, data, objective);
  if (!solution.last.finite()) {
    fail(Fault::kNumeric,
         "no coefficients were found that keep every fitted mean within the family's range: try "
         "another link, or rescale the response");
  }
  Diagnosis diagnosis = diagnose_glm(model, objective, solution);
  // Aliasing is settled, so a direction lost now is one that the fit could not resolve.
  std::replace(diagnosis.failures.begin(), diagnosis.failures.end(), Failure::kRankDeficient,
               Failure::kUnconverged);

  const bool small = passes_are_cheap(data.schema, sums.observations);
  if (small || !solution.last.summary) {
    solution.last = objective({solution.parameters, Curvature::kNone, true});
  }
  const bool solved = !model.lbfgs && solution.converged && !diagnosis.factor.indefinite();
  vec coefficients = model.basis.coefficients(solution.parameters);
  if (small && solved && is_linear(spec) && spec.ridge == 0) {
    coefficients = refined(coefficients, model.basis, diagnosis.factor, data.reduce);
  }

  FullFit fit;
  fit.estimate = model.basis.scatter(coefficients);
  fit.failures = model.basis.scatter(diagnosis.failures);
  fit.summary = summarise(model, sums, data, solution.last);
  GlmStartingPoint point{model, warm_start_from(model, solution, diagnosis), solution.reference};
  if (solved) {
    anchor.inverse = diagnosis.factor.inverse();
    anchor.failures = diagnosis.failures;
    if (anchor.hessian.is_empty()) anchor.hessian = linear_hessian(model, sums);
    if (is_linear(spec)) anchor.request = {solution.parameters, Curvature::kObserved};
    add_influence(model, sums, solution, anchor, data.shortcuts, fit);
    point.anchor = std::move(anchor);
    if (data.schema.clustered) {
      fit.cluster_terms = glm_cluster_terms(point, solution.last, *fit.influence, data);
    }
    if (!data.influence_b || fit.cluster_terms) point.anchor.reset();
  } else {
    fit.why_no_influence = model.lbfgs ? "it needs a Hessian, which L-BFGS does not form"
                                       : "the full-data fit did not converge";
  }
  fit.for_subsets = starting_from(std::move(point));
  return fit;
}

}  // namespace blb
