#include "panels/summaries.h"

#include "estimators/glm/family.h"

namespace blb {
namespace {

// The averages see the effects as part of the offset.
void take_effects_as_offset(const vec& coefficients, SweptRows& rows) {
  rows.block.offset = rows.eta - rows.x * coefficients;
}

}  // namespace

Tangents mean_effect(const Panel& panel, const PanelFit& fit) {
  const uword parameters = fit.parameters.n_elem;
  const double total = panel.sums.value().weight;
  Tangents found;
  found.by_level = panel.level_weights / total;
  const uvec used = arma::find(panel.level_weights > 0);
  const vec means = fit.effects.cols(used) * found.by_level(used);
  found.gradients = -means.head(parameters).t();
  found.values = means.back() + found.gradients * fit.parameters;
  const vec coefficients = fit.columns.transform.head_cols(parameters) * fit.parameters;
  found.direct = [coefficients, total, mean = found.values[0]](const SweptRows& rows) -> mat {
    return rows.block.weight % (rows.eta - rows.block.offset - rows.x * coefficients - mean) /
           total;
  };
  return found;
}

AverageEffects::AverageEffects(const Recipe& recipe, Schema schema) : link_(recipe.link) {
  schema.roles[static_cast<size_t>(Role::kOffset)] = "offset";
  stack_ = Stack(recipe, schema);
}

mat AverageEffects::sums(const CountedPanel& data, const PanelFit& fit) const {
  const vec coefficients = coefficients_of(data.panel, fit);
  const TangentPass pass(stack_.averages, coefficients);
  const Schema& schema = data.panel.rows.schema();
  const auto add = [&](SweptRows& rows, Totals& totals) {
    take_effects_as_offset(coefficients, rows);
    pass.add({schema, rows.block, rows.block.first_number}, totals, rows.work);
  };
  Totals totals = scan_panel(data, fit, {add, pass.summed_values(schema)});
  return pass.tangents(totals);
}

vec AverageEffects::values_of(const mat& sums) const {
  vec found;
  for (uword g = 0; g < sums.n_cols; ++g)
    found = arma::join_cols(found, stack_.averages.entries_from(sums.colptr(g)));
  return found;
}

vec AverageEffects::values(const CountedPanel& data, const PanelFit& fit) const {
  return values_of(sums(data, fit));
}

mat AverageEffects::moves(const mat& sums, const mat& changes, SweptRows& rows) const {
  const Averages& averages = stack_.averages;
  mat found(rows.size(), averages.entries(), arma::fill::zeros);
  averages.add_moves(sums, changes, averages.group_of_rows(rows.block, rows.work), found);
  return found.replace(kNaN, 0);
}

Tangents AverageEffects::tangents(const CountedPanel& data, const PanelFit& fit) const {
  // Central differences of this relative size are right to about its square.
  constexpr double kStep = 1e-5;
  constexpr double kRounding = 1e-6;
  const Averages& averages = stack_.averages;
  const mat all = sums(data, fit);
  const vec coefficients = coefficients_of(data.panel, fit);
  const mat at = averages.by_column(coefficients);
  const uword entries = averages.entries();
  const uword levels = data.panel.rows.levels();
  const uword size = fit.columns.size();
  const auto add = [&](SweptRows& rows, Totals& totals) {
    take_effects_as_offset(coefficients, rows);
    vec steps = kStep * arma::abs(rows.eta);
    if (link_ == Link::kIdentity || !is_power_link(link_)) steps += kStep;
    rows.block.offset += steps;
    mat changes = averages.summands(rows.block, at);
    rows.block.offset -= 2 * steps;
    changes -= averages.summands(rows.block, at);
    const mat slopes = moves(all, changes.each_col() / (2 * steps), rows);
    add_to_columns(slopes, rows.levels, totals.sum(0, entries, levels));
    totals.sum(1, rows.x.n_cols, entries) += rows.x.t() * slopes;
    totals.sum(2, size, entries) += rows.swept.t() * slopes;
  };
  Totals totals = scan_panel(data, fit, {add, entries * levels});
  // What the entries owe to the coefficients, apart from the rows' own linear predictors.
  const mat beside =
      averages.gradients(all).replace(kNaN, 0) - totals.sum(1, coefficients.n_elem, entries);
  Tangents found;
  found.values = values_of(all);
  found.gradients = beside.t() * fit.columns.transform + totals.sum(2, size, entries).t();
  found.by_level = totals.sum(0, entries, levels).t();
  const mat& lost = fit.columns.lost;
  if (!lost.is_empty()) {
    const mat rounding = kRounding * arma::abs(lost).t() * averages.gradients(all, true);
    found.undetermined = arma::find(arma::any(arma::abs(lost.t() * beside) > rounding, 0));
  }
  found.direct = [this, all, at, coefficients](SweptRows& rows) {
    take_effects_as_offset(coefficients, rows);
    return moves(all, stack_.averages.summands(rows.block, at), rows);
  };
  return found;
}

Failures AverageEffects::failures(const Failures& of_coefficients,
                                  const Failures& in_full_data) const {
  Failures found = stack_.entry_failures(of_coefficients, &of_coefficients == &in_full_data);
  const auto is_lost = [&](uword j) {
    return of_coefficients[j] == Failure::kRankDeficient && in_full_data[j] == Failure::kNone;
  };
  for (uword j = 0; j < found.size(); ++j) {
    const uvec& compared = stack_.compared[j % stack_.averages.each];
    if (std::any_of(compared.begin(), compared.end(), is_lost)) found[j] = Failure::kRankDeficient;
  }
  return found;
}

}  // namespace blb
