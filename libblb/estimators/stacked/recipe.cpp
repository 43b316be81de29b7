#include "estimators/stacked/recipe.h"

namespace blb {
namespace {

void require_in_table(const arma::umat& columns, const Schema& schema) {
  if (columns.is_empty() || columns.max() < schema.columns()) return;
  fail(Fault::kArgument, "the estimator uses column number ", columns.max(),
       ", but the table has only ", schema.columns());
}

}  // namespace

std::vector<std::string> Recipe::names(const Schema& schema) const {
  require_in_table(uvec{columns - 1}, schema);
  for (const Effect& effect : effects) require_in_table(effect.columns, schema);
  if (treatment) require_in_table(treatment->columns, schema);
  outcome->entry_names(View(schema, index_range(0, columns)).schema);
  if (treatment) {
    schema.required_extra(treatment->extra);
    return {treatment->estimand == Estimand::kAll ? "ATE" : "ATT", "treated", "untreated"};
  }
  if (effects.empty()) fail(Fault::kArgument, "no effect was added to the estimator");
  std::vector<std::string> all;
  for (const Effect& effect : effects) {
    all.insert(all.end(), effect.names.begin(), effect.names.end());
  }
  if (groups.empty()) return all;
  schema.required_extra(group_extra);
  return grouped_names(groups, all);
}

std::vector<Arm> Recipe::modelled_arms() const {
  if (treatment && treatment->adjustment == Adjustment::kWeighting) return {};
  if (!treatment || !effects.empty()) return {Arm::kBoth};
  if (treatment->estimand == Estimand::kTreated) return {Arm::kUntreated};
  return {Arm::kUntreated, Arm::kTreated};
}

std::vector<SharedEstimator> Recipe::models() const {
  std::vector<SharedEstimator> all(modelled_arms().size(), outcome);
  if (treatment) all.push_back(treatment->propensity);
  return all;
}

std::vector<View> Recipe::views(const Schema& schema) const {
  const View whole(schema, index_range(0, columns));
  if (!treatment) return {whole};
  const uword extra = schema.required_extra(treatment->extra);
  std::vector<View> all;
  for (const Arm arm : modelled_arms()) {
    all.push_back(arm == Arm::kBoth ? whole : whole.in_arm(arm, extra));
  }
  all.push_back(View(schema, treatment->columns).of_propensity(schema, extra));
  return all;
}

void Recipe::validate() const {
  require_intact(outcome && columns > 0 && columns <= kMaxColumns);
  for (const Effect& effect : effects) {
    const uword settings = effect.type == EffectType::kSlope ? 1 : effect.names.size() + 1;
    require_intact(!effect.names.empty() && effect.names.size() <= settings &&
                   arma::all(effect.coefficients < columns) &&
                   arma::size(effect.columns) == arma::size(effect.coefficients.n_elem, settings) &&
                   arma::size(effect.factors) == arma::size(effect.columns));
  }
  if (!treatment) return;
  const uvec& listed = treatment->columns;
  require_intact(treatment->propensity && groups.empty() && !listed.is_empty() &&
                 arma::unique(listed).eval().n_elem == listed.n_elem &&
                 (effects.empty() || (effects.size() == 1 && effects[0].columns.n_cols == 2)));
}

}  // namespace blb
