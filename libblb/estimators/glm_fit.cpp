#include "estimators/glm_fit.h"

#include "estimators/aliasing.h"
#include "estimators/approach.h"
#include "estimators/family.h"
#include "estimators/lbfgs.h"
#include "linalg/triangular.h"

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
Solution solve_surveyed(const GlmModel& model, const GlmFacts& facts, const Objective& objective,
                        const NewtonSettings& settings) {
  const uvec& kept = model.basis.kept;
  const mat hessian =
      facts.gram(kept, kept) + model.penalty_times(arma::eye(kept.n_elem, kept.n_elem));
  const vec theta = Cholesky(hessian, hessian.diag()).solve(facts.product(kept));
  Evaluation first = objective({theta, Curvature::kNone, true});
  first.hessian = hessian;
  return newton(objective, settings, theta, std::move(first), {});
}

Solution solve_narrow(const GlmModel& model, const GlmFacts& facts, const FullData& data,
                      const Objective& objective) {
  NewtonSettings settings = NewtonSettings::of(model.spec);
  settings.summary = true;
  settings.foresight = 0;
  if (settings.linear && model.basis.upper.is_empty()) {
    return solve_surveyed(model, facts, objective, settings);
  }
  const auto rows = static_cast<double>(data.rows);
  const double pilot_rows =
      std::max(std::min(std::pow(rows, 0.7), 1e5), 200.0 * static_cast<double>(model.basis.size()));
  if (!settings.linear && rows >= 4 * pilot_rows && !is_small(data.schema, facts)) {
    const GlmStart pilot = data.pilot(model, std::llround(pilot_rows));
    if (!pilot.theta.is_empty()) {
      const Approach near = approach(objective, pilot, model.observations,
                                     last_hessian_decrement(settings, model.observations));
      // If part of the data has a finite estimate then so has the whole, and convergence is swift.
      NewtonSettings swift = settings;
      swift.foresight = 1e-3;
      swift.closing_curvature = Curvature::kNone;
      // Closing after one Hessian costs no more than a second, even where it proves too soon.
      if (near.arrived) swift.earlier_decrement = kInfinity;
      Solution solution = newton(objective, swift, near.theta, {});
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

double null_deviance(const GlmModel& model, const GlmFacts& facts, const FullData& data,
                     const Evaluation& at) {
  if (!model.basis.intercept || !data.schema.has(Role::kOffset)) return at.constant_deviance;
  GlmModel null = model;
  null.spec.ridge = 0;
  null.basis = Basis(data.schema, {*data.schema.intercept});
  NewtonSettings settings = NewtonSettings::of(model.spec);
  settings.closing_curvature = Curvature::kNone;
  const Objective objective = objective_over(data, null);
  const vec rate{std::log(facts.response / facts.exposure)};
  Solution solution;
  if (rate.is_finite()) solution = newton(objective, settings, rate, {});
  if (!solution.converged) solution = newton_from_scratch(null, objective, settings);
  return solution.converged ? solution.last.deviance : kNaN;
}

GlmSummary summarise(const GlmModel& model, const GlmFacts& facts, const FullData& data,
                     const Evaluation& at) {
  const Family family = model.spec.family;
  GlmSummary summary;
  summary.deviance = at.deviance;
  summary.null_deviance = null_deviance(model, facts, data, at);
  summary.log_likelihood = model.fractional && family == Family::kBinomial
                               ? at.rounded_log_likelihood
                               : facts.log_likelihood(model.spec, at.deviance);
  summary.rank = static_cast<double>(model.basis.size());
  summary.aic = 2 * (summary.rank + (is_bounded(model.spec) ? 0 : 1) - summary.log_likelihood);
  summary.pearson = at.pearson;
  summary.observations = facts.observations;
  return summary;
}

// A row is far out if its linear predictor is uncertain, and much more so than most.
double far_reach(const GlmModel& model, const GlmFacts& facts, const Evaluation& at,
                 const mat& inverse, const mat& modelled) {
  constexpr double kUncertainPredictor = 0.1;  // as a variance
  constexpr double kTimesTheMean = 10;
  if (is_power_link(model.spec.link)) return kInfinity;
  const Basis& basis = model.basis;
  const double mean = arma::dot(modelled, mat(facts.gram(basis.kept, basis.kept))) / facts.weight;
  const double dispersion = arma::dot(inverse, at.meat) / static_cast<double>(basis.size());
  return dispersion > 0 ? std::max(kUncertainPredictor / dispersion, kTimesTheMean * mean)
                        : kInfinity;
}

void add_influence(const GlmModel& model, const GlmFacts& facts, const Solution& solution,
                   const Verdict& verdict, FullFit& fit) {
  const mat inverse = verdict.factor.inverse();
  const mat bread = model.basis.coefficients(inverse);
  vec variance = arma::sum((bread * solution.last.meat) % bread, 1);
  const mat modelled = model.basis.covariance(inverse);
  vec precision(variance.n_elem, arma::fill::zeros);
  const bool exact = fits_exactly(model, solution.last);
  for (uword j = 0; j < variance.n_elem; ++j) {
    // A level with one row has no residual, and a variance made of rounding errors.
    const double floor = 1e-12 * solution.last.dispersion * modelled(j, j);
    if (exact || verdict.failures[j] != Failure::kNone || !(variance[j] > floor)) {
      variance[j] = kNaN;
    } else {
      precision[j] = 1 / std::sqrt(variance[j]);
    }
  }
  fit.row_variance = model.basis.scatter(variance);
  fit.importance = Importance{model,
                              solution.theta,
                              inverse,
                              precision,
                              far_reach(model, facts, solution.last, inverse, modelled),
                              {}};
  if (model.basis.dense == model.basis.size() && has_dear_hessian(model.basis)) {
    fit.importance->ceiling = ceiling_of(*fit.importance, solution.last.meat);
  }
}

}  // namespace

FullFit fit_glm(const GlmSpec& spec, const GlmFacts& facts, const FullData& data) {
  const GlmModel model = choose_model(spec, data.schema, facts, data.reduce).model;
  if (model.basis.size() == 0)
    fail(Fault::kData, "every column is zero, so there is nothing to fit");
  const Objective objective = objective_over(data, model);
  Solution solution = model.wide ? minimise_wide(objective, model.constant_theta(), {}, true)
                                 : solve_narrow(model, facts, data, objective);
  if (!solution.last.finite()) {
    fail(Fault::kNumeric,
         "no coefficients were found that keep every fitted mean within the family's range: try "
         "another link, or rescale the response");
  }
  Verdict verdict = model.wide ? Verdict{judge_wide(model, solution), {}}
                               : judge(Variables::of(model.basis), objective, solution);
  // Aliasing is settled, so a direction lost now is one that the fit could not resolve.
  std::replace(verdict.failures.begin(), verdict.failures.end(), Failure::kRankDeficient,
               Failure::kUnconverged);

  const bool small = is_small(data.schema, facts);
  if (small || !solution.last.summary) {
    solution.last = objective({solution.theta, Curvature::kNone, true});
  }
  const bool solved = !model.wide && solution.converged && !verdict.factor.indefinite();
  vec coefficients = model.basis.coefficients(solution.theta);
  if (small && solved && is_linear(spec) && spec.ridge == 0) {
    coefficients = refined(model.basis, verdict.factor, data, coefficients);
  }

  FullFit fit;
  fit.estimate = model.basis.scatter(coefficients);
  fit.failures = model.basis.scatter(verdict.failures);
  fit.summary = summarise(model, facts, data, solution.last);
  fit.guide = GlmGuide{model, start_from(model, solution, verdict), solution.reference};
  if (solved) add_influence(model, facts, solution, verdict, fit);
  return fit;
}

}  // namespace blb
