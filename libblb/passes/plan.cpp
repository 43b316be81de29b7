#include "passes/plan.h"

namespace blb {
namespace {

void validate_rule(const SamplingRule& rule, const Shape& shape) {
  require_intact(rule.scheme <= Scheme::kIndependent && !rule.strata.empty());
  rule.rows.validate();
  require_intact(rule.counting <= Counting::kTrials);
  if (rule.counting != Counting::kRows) {
    require_intact(!rule.clustered && rule.counted.n_elem == rule.strata.size() &&
                   arma::all(rule.counted >= 0 && rule.counted <= static_cast<double>(kMaxRows)));
  }
  for (const SamplingRule::Stratum& stratum : rule.strata) {
    require_intact(stratum.take > 0 && stratum.take <= stratum.units &&
                   stratum.units <= shape.ranges.rows());
  }
}

void validate_draw(const Draw& draw, const Shape& shape) {
  validate_rule(draw.rule, shape);
  const ResampleSettings& resampling = draw.resampling;
  require_intact(
      draw.task <= Task::kCuts && draw.first >= 0 && draw.first <= INT32_MAX && draw.count > 0 &&
      draw.count <= INT32_MAX && draw.parts > 0 && draw.parts <= draw.rule.strata.front().take &&
      resampling.method <= Method::kSubsampling && resampling.law <= CountLaw::kBootknife &&
      resampling.block >= 1 && resampling.r > 0 && resampling.r <= INT32_MAX &&
      (!resampling.stopping || resampling.stopping->window > 0));
  require_intact(draw.importance || (!draw.needs_row_importance() && !resampling.matched));
  if (draw.importance) draw.importance->validate(shape.schema);
  require_intact(draw.rule.thinning.has_value() == (draw.cluster_sums != nullptr));
  if (!draw.cluster_sums) return;
  require_intact(draw.rule.clustered && draw.task == Task::kResample &&
                 resampling.method == Method::kBlb && resampling.law != CountLaw::kStationary &&
                 (draw.rule.scheme == Scheme::kWhole || draw.rule.scheme == Scheme::kIndependent));
  draw.cluster_sums->validate(shape.schema);
}

}  // namespace

void Plan::validate() const {
  require_intact(estimator != nullptr);
  if (shape) {
    shape->schema.validate();
    shape->ranges.validate();
  }
  const Schema schema = shape ? shape->schema : Schema();
  estimator->validate(schema);
  if (shape) estimator->entry_names(schema);
  if (pass) pass->validate(schema);
  if (!draw) return;
  require_intact(shape.has_value());
  validate_draw(*draw, *shape);
}

}  // namespace blb
