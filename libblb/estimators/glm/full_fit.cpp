#include "estimators/glm/full_fit.h"

#include "columns/rank.h"
#include "estimators/glm/family.h"
#include "linalg/triangular.h"
#include "solvers/lbfgs.h"
#include "solvers/warm_start.h"

namespace blb {
namespace {

// From this near the minimum, in squared standard errors, one Hessian is usually enough. Newton's
// step takes a decrement d to e = c d^2 / n, and another by the same Hessian takes e to 4 e^2 / d.
double last_hessian_decrement(const NewtonSettings& settings, double observations) {
  constexpr double kUsualC = 0.2;
  return std::cbrt(settings.tolerance * square(observations / kUsualC) / 4);
}

Objective objective_over(const FullData& data, const GlmModel& model) {
  return [&data, &model](const Request& request) {
    Totals totals = data.reduce(GlmPass{model, request});
    return evaluation_from(model, request, totals);
  };
}

// The survey has already formed the normal equations, so only their check is left.
Solution solve_surveyed(const GlmModel& model, const GlmSums& data_sums, const Objective& objective,
                        const NewtonSettings& settings) {
  const uvec& kept = model.basis.kept;
  const mat hessian =
      data_sums.gram(kept, kept) + model.penalty_times(arma::eye(kept.n_elem, kept.n_elem));
  const vec parameters = Cholesky(hessian, hessian.diag()).solve(data_sums.product(kept));
  Evaluation first = objective({parameters, Curvature::kNone, true});
  first.hessian = hessian;
  return newton(objective, settings, parameters, std::move(first), {});
}

Solution solve_by_newton(const GlmModel& model, const GlmSums& data_sums, const FullData& data,
                         const Objective& objective) {
  NewtonSettings settings = NewtonSettings::of(model.spec);
  settings.summary = true;
  settings.prediction_tolerance = 0;
  if (settings.linear && model.basis.upper.is_empty()) {
    return solve_surveyed(model, data_sums, objective, settings);
  }
  const auto rows = static_cast<double>(data.rows);
  const double pilot_rows =
      std::max(std::min(std::pow(rows, 0.7), 1e5), 200.0 * static_cast<double>(model.basis.size()));
  if (!settings.linear && rows >= 4 * pilot_rows && !is_small(data.schema, data_sums)) {
    const WarmStart pilot = data.pilot(model, std::llround(pilot_rows));
    if (!pilot.parameters.is_empty()) {
      const Approach near = approach(objective, pilot, model.observations,
                                     last_hessian_decrement(settings, model.observations));
      // If part of the data has a finite estimate then so has the whole, and convergence is swift.
      NewtonSettings swift = settings;
      swift.prediction_tolerance = 1e-3;
      swift.final_curvature = Curvature::kNone;
      // Closing after one Hessian costs no more than a second, even where it proves too soon.
      if (near.arrived) swift.earlier_decrement = kInfinity;
      Solution solution = newton(objective, swift, near.parameters, {});
      if (solution.converged && !solution.factor.singular()) return solution;
    }
  }
  return newton_from_scratch(model, objective, settings);
}

// Wins back the digits that a linear model loses in its residuals and its change of basis.
vec refined(const Basis& basis, const Cholesky& factor, const FullData& data, vec coefficients) {
  for (int round = 0; round < 2; ++round) {
    RefinementPass pass{vec(data.schema.columns(), arma::fill::zeros)};
    pass.coefficients(basis.kept) = coefficients;
    Totals totals = data.reduce(pass);
    mat gradient = pass.gradient(totals).rows(basis.kept);
    solve_upper_transposed(basis.upper, gradient);
    coefficients += basis.coefficients(factor.solve(gradient));
  }
  return coefficients;
}

double null_deviance(const GlmModel& model, const GlmSums& data_sums, const FullData& data,
                     const Evaluation& at) {
  if (!model.basis.intercept || !data.schema.has(Role::kOffset)) return at.constant_deviance;
  GlmModel null = model;
  null.spec.ridge = 0;
  null.basis = Basis(data.schema, {*data.schema.intercept});
  NewtonSettings settings = NewtonSettings::of(model.spec);
  settings.final_curvature = Curvature::kNone;
  const Objective objective = objective_over(data, null);
  const vec rate{std::log(data_sums.response / data_sums.exposure)};
  Solution solution;
  if (rate.is_finite()) solution = newton(objective, settings, rate, {});
  if (!solution.converged) solution = newton_from_scratch(null, objective, settings);
  return solution.converged ? solution.last.deviance : kNaN;
}

ModelSummary summarise(const GlmModel& model, const GlmSums& data_sums, const FullData& data,
                       const Evaluation& at) {
  const Family family = model.spec.family;
  ModelSummary summary;
  summary.deviance = at.deviance;
  summary.null_deviance = null_deviance(model, data_sums, data, at);
  summary.log_likelihood = model.fractional && family == Family::kBinomial
                               ? at.rounded_log_likelihood
                               : data_sums.log_likelihood(model.spec, at.deviance);
  summary.rank = static_cast<double>(model.basis.size());
  summary.aic = 2 * (summary.rank + (is_bounded(model.spec) ? 0 : 1) - summary.log_likelihood);
  summary.pearson = at.pearson;
  summary.observations = data_sums.observations;
  return summary;
}

// A row is far out if its linear predictor is uncertain, and much more so than most.
double outlying_variance(const GlmModel& model, const GlmSums& data_sums, const Evaluation& at,
                         const mat& inverse, const mat& modelled) {
  constexpr double kUncertainPredictor = 0.1;  // as a variance
  constexpr double kTimesTheMean = 10;
  if (is_power_link(model.spec.link)) return kInfinity;
  const Basis& basis = model.basis;
  const double mean =
      arma::dot(modelled, mat(data_sums.gram(basis.kept, basis.kept))) / data_sums.weight;
  const double dispersion = arma::dot(inverse, at.meat) / static_cast<double>(basis.size());
  return dispersion > 0 ? std::max(kUncertainPredictor / dispersion, kTimesTheMean * mean)
                        : kInfinity;
}

void add_influence(const GlmModel& model, const GlmSums& data_sums, const Solution& solution,
                   const Diagnosis& diagnosis, FullFit& fit) {
  const mat inverse = diagnosis.factor.inverse();
  const mat bread = model.basis.coefficients(inverse);
  vec variance = arma::sum((bread * solution.last.meat) % bread, 1);
  const mat modelled = model.basis.covariance(inverse);
  vec precision(variance.n_elem, arma::fill::zeros);
  const bool exact = fits_exactly(model, solution.last);
  for (uword j = 0; j < variance.n_elem; ++j) {
    // A level with one row has no residual, and a variance made of rounding errors.
    const double floor = 1e-12 * solution.last.dispersion * modelled(j, j);
    if (exact || diagnosis.failures[j] != Failure::kNone || !(variance[j] > floor)) {
      variance[j] = kNaN;
    } else {
      precision[j] = 1 / std::sqrt(variance[j]);
    }
  }
  fit.row_variance = model.basis.scatter(variance);
  fit.importance = Importance{model,
                              solution.parameters,
                              inverse,
                              precision,
                              outlying_variance(model, data_sums, solution.last, inverse, modelled),
                              {}};
  if (model.basis.dense == model.basis.size() && has_costly_hessian(model.basis)) {
    fit.importance->bound = importance_bound(*fit.importance, solution.last.meat);
  }
}

}  // namespace

FullFit fit_glm(const GlmSpec& spec, const GlmSums& data_sums, const FullData& data) {
  const GlmModel model = choose_model(spec, data.schema, data_sums, data.reduce).model;
  if (model.basis.size() == 0)
    fail(Fault::kData, "every column is zero, so there is nothing to fit");
  const Objective objective = objective_over(data, model);
  Solution solution = model.lbfgs
                          ? minimise_by_lbfgs(objective, model.constant_parameters(), {}, true)
                          : solve_by_newton(model, data_sums, data, objective);
  if (!solution.last.finite()) {
    fail(Fault::kNumeric,
         "no coefficients were found that keep every fitted mean within the family's range: try "
         "another link, or rescale the response");
  }
  Diagnosis diagnosis = model.lbfgs ? Diagnosis{diagnose_lbfgs(model, solution), {}}
                                    : diagnose(Variables::of(model.basis), objective, solution);
  // Aliasing is settled, so a direction lost now is one that the fit could not resolve.
  std::replace(diagnosis.failures.begin(), diagnosis.failures.end(), Failure::kRankDeficient,
               Failure::kUnconverged);

  const bool small = is_small(data.schema, data_sums);
  if (small || !solution.last.summary) {
    solution.last = objective({solution.parameters, Curvature::kNone, true});
  }
  const bool solved = !model.lbfgs && solution.converged && !diagnosis.factor.indefinite();
  vec coefficients = model.basis.coefficients(solution.parameters);
  if (small && solved && is_linear(spec) && spec.ridge == 0) {
    coefficients = refined(model.basis, diagnosis.factor, data, coefficients);
  }

  FullFit fit;
  fit.estimate = model.basis.scatter(coefficients);
  fit.failures = model.basis.scatter(diagnosis.failures);
  fit.summary = summarise(model, data_sums, data, solution.last);
  fit.starting_point =
      GlmStartingPoint{model, start_from(model, solution, diagnosis), solution.reference};
  if (solved) add_influence(model, data_sums, solution, diagnosis, fit);
  return fit;
}

}  // namespace blb
