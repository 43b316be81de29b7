#include "estimators/glm/resamples/anchoring.h"

#include "estimators/glm/resamples/leverage_rows.h"
#include "estimators/glm/solving.h"

namespace blb {
namespace {

// A root within a thousandth of a standard error of the full data's is taken to be that.
constexpr double kLargestDrift = 1e-6;

// Where a few rows carry a direction, a resample that lacks them must fail, and not be held up by
// the anchor. So each direction is anchored by the share that the other rows have in what is
// sampled of it.
mat anchored_share(const FittedRows& subset, const uvec& high) {
  GlmRows rows{subset.rows.model, pick_rows(subset.rows.blocks, high), subset.rows.monitor};
  rows.model.spec.ridge = 0;
  const vec excess = subset.units.row_excess()(high);
  const mat low = hessian_without(subset, high);
  const mat sampled =
      rows.evaluate({subset.solution.parameters, Curvature::kExpected}, excess.memptr()).hessian;
  return Cholesky(low + sampled, subset.solution.reference).solve(low).t();
}

void solve_from_full_fit(FittedRows& subset, const GlmStartingPoint& full) {
  const Objective objective = subset.rows.objective(subset.weight.memptr());
  subset.solution =
      newton(objective, newton_settings(subset.rows.model.spec, subset.rows.shortcuts()),
             full.start.parameters, full.reference);
  subset.diagnosis = diagnose(Variables::of(subset.rows.model.basis), objective, subset.solution,
                              full.anchor.value().failures);
}

}  // namespace

Anchored anchor_subset(FittedRows& subset, const GlmStartingPoint& full) {
  const GlmAnchor& known = full.anchor.value();
  const vec& estimate = full.start.parameters;
  GlmRows& rows = subset.rows;
  subset.solution = {
      estimate, true, rows.evaluate(known.request, subset.weight.memptr()), {}, full.reference};
  subset.diagnosis.failures = known.failures;
  if (fits_exactly(rows.model, subset.solution.last)) return {};

  RowAnalysis analysis = analyse_rows(subset, known.inverse, 1);
  const vec slope =
      rows.gradients(subset.weight, analysis.values.score) - rows.model.penalty_times(estimate);
  Anchor anchor{estimate, slope, known.hessian - subset.solution.last.hessian};
  if (!analysis.leverages.high.is_empty()) {
    const mat share = anchored_share(subset, analysis.leverages.high);
    anchor.slope = share * slope;
    anchor.curvature = arma::symmatu(share * anchor.curvature * share.t());
  }
  const vec left = slope - anchor.slope;
  rows.anchor = std::move(anchor);
  if (arma::dot(left, known.inverse * left) <= kLargestDrift * analysis.dispersion)
    return {std::move(analysis)};

  solve_from_full_fit(subset, full);
  if (!subset.solution.converged || subset.diagnosis.factor.indefinite()) {
    rows.anchor.reset();
    solve_from_full_fit(subset, full);
  }
  return {std::move(analysis), true};
}

}  // namespace blb
