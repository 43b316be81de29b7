#include "estimators/glm/full_fit.h"

#include "estimators/glm/clusters/terms.h"
#include "estimators/glm/family.h"
#include "estimators/glm/influence.h"
#include "estimators/glm/model_choice.h"
#include "estimators/glm/refinement.h"
#include "estimators/glm/solving.h"
#include "estimators/glm/summary.h"
#include "solvers/lbfgs.h"

namespace blb {
namespace {

// Unless its columns were made orthogonal.
mat linear_hessian(const GlmModel& model, const GlmSums& sums) {
  const uvec& kept = model.basis.kept;
  return sums.gram(kept, kept) + model.penalty_hessian();
}

// Keeps the last Hessian that `objective` forms.
Objective remembering(Objective objective, GlmRoot& root) {
  return [objective = std::move(objective), &root](const Request& request) {
    Evaluation at = objective(request);
    const bool full =
        request.curvature != Curvature::kGram && request.curvature != Curvature::kDiagonal;
    if (full && !at.hessian.is_empty() && at.finite() && !request.parameters.is_empty()) {
      root.request = {request.parameters, request.curvature};
      root.jacobian = at.hessian;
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
                         const Objective& objective, StartingFrom starting_from) {
  NewtonSettings settings = newton_settings(model.spec, data.shortcuts());
  settings.summary = true;
  settings.prediction_tolerance.reset();
  if (settings.quadratic && model.basis.upper.is_empty() &&
      data.shortcuts().take(Shortcut::kNormalEquations)) {
    return solve_normal_equations(model, sums, objective, settings);
  }
  if (!settings.quadratic && !passes_are_cheap(data.schema, sums.observations)) {
    const WarmStart pilot = data.pilot_for(starting_from({model, {}, {}}), model.basis.size());
    if (!pilot.parameters.is_empty()) {
      Solution solution = newton_from_pilot(objective, settings, pilot, model.observations);
      if (solution.converged && !solution.factor.singular()) return solution;
    }
  }
  return newton_from_scratch(model, objective, settings);
}

}  // namespace

FullFit fit_glm(const GlmSpec& spec, const GlmSums& sums, const FullData& data,
                StartingFrom starting_from) {
  const ModelChoice choice = choose_model(spec, data.schema, sums, data.reduce, data.shortcuts());
  const GlmModel& model = choice.model;
  FullFit fit;
  fit.collinear = model.basis.entries(choice.collinear);
  if (model.basis.size() == 0) {
    fit.refusal = "every column is zero, so there is nothing to fit";
    return fit;
  }
  GlmRoot root;
  const Objective objective = remembering(objective_by_passes(model, data.reduce), root);
  Solution solution = model.lbfgs
                          ? minimise_by_lbfgs(objective, model.constant_parameters(), {}, true)
                          : solve_by_newton(model, sums, data, objective, starting_from);
  if (!solution.last.finite()) {
    fit.fault = Fault::kNumeric;
    fit.refusal =
        "no coefficients were found that keep every fitted mean within the family's range: try "
        "another link, or rescale the response";
    return fit;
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

  fit.estimate = model.basis.scatter(coefficients);
  fit.failures = model.basis.scatter(diagnosis.failures);
  Assessment common;
  common.complete = [summary = summarise(model, sums, data, solution.last)](Result& result) {
    result.summary = summary;
  };
  GlmStartingPoint point{model, warm_start_from(model, solution, diagnosis), solution.reference};
  if (solved) {
    root.parameters = solution.parameters;
    root.inverse = diagnosis.factor.inverse();
    root.failures = diagnosis.failures;
    if (root.jacobian.is_empty()) root.jacobian = linear_hessian(model, sums);
    if (is_linear(spec)) root.request = {solution.parameters, Curvature::kObserved};
    add_influence(model, sums, solution, root, common);
    point.root = std::move(root);
  } else {
    common.why_no_influence = model.lbfgs ? "it needs a Hessian, which L-BFGS does not form"
                                          : "the full-data fit did not converge";
  }
  fit.assess = [common, point, starting_from, at = solution.last](const FullData& clustered) {
    Assessment found = common;
    GlmStartingPoint taken = point;
    if (point.root && clustered.schema.clustered) {
      add_cluster_terms(point, at, clustered, found);
    }
    if (!clustered.influence_b || found.cluster_terms) taken.root.reset();
    found.for_subsets = starting_from(std::move(taken));
    return found;
  };
  return fit;
}

}  // namespace blb
