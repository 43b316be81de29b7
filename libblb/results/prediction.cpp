#include "results/prediction.h"

#include "results/measures.h"

namespace blb {
namespace {

// Adds the effects of the rows from `first` to `eta`, and their own `variances`. Leaves in the
// block how each prediction moves with the coefficients, once the effects have followed them.
void add_absorbed(const Result& result, const Table& table, const Schema& schema, uword first,
                  Block& block, vec& eta, vec& variances) {
  block.dense = block.expanded();
  block.slot_column.set_size(block.rows(), 0);
  block.slot_value.set_size(block.rows(), 0);
  vec links(block.rows(), arma::fill::zeros);
  for (size_t k = 0; k < result.effects.size(); ++k) {
    const Effects& effects = result.effects[k];
    table.absorbed()[k].check(first, block.rows());
    for (uword i = 0; i < block.rows(); ++i) {
      const uword level = table.absorbed()[k].level(first + i);
      eta[i] += effects.values[level];
      links[i] += effects.links[level];
      if (effects.variances.is_empty()) continue;
      variances[i] += effects.variances[level];
      for (uword j = 0; j < block.columns; ++j)
        block.dense.at(i, j) -= effects.slopes.at(schema.order[j], level);
    }
  }
  eta(arma::find(links != 0)).fill(kNaN);
}

void require_same_effects(const Result& result, const Table& table, bool with_errors) {
  const AbsorbedFactors& factors = table.absorbed();
  if (factors.empty()) return;
  const auto agree = [](const AbsorbedFactor& factor, const Effects& effects) {
    return factor.levels == effects.values.n_elem;
  };
  if (table.columns() != result.size() ||
      !std::equal(factors.begin(), factors.end(), result.effects.begin(), result.effects.end(),
                  agree)) {
    fail(Fault::kArgument,
         "the table must have the columns and the absorbed factors of the fit, with all their "
         "levels");
  }
  if (with_errors && result.effects.front().variances.is_empty()) {
    fail(Fault::kUnavailable,
         "this fit was stored without the errors of its absorbed effects, so its predictions have "
         "none: fit it again");
  }
}

// A column of means, and one of the sizes of their slopes.
mat inverse_link(Link link, vec eta) {
  if (link == Link::kSqrt) eta = arma::abs(eta) + std::numeric_limits<double>::min();  // as in R
  mat found(eta.n_elem, 2);
  kernels().inverse_link(link, eta.n_elem, eta.memptr(), found.colptr(0), found.colptr(1), nullptr);
  found.col(1) = arma::abs(found.col(1));
  found.rows(arma::find_nan(eta)).fill(kNaN);
  return found;
}

}  // namespace

mat predict(const Result& result, const Table& table, uword first, Link link, double level) {
  require_same_effects(result, table, level > 0);
  const Schema schema = table.schema();
  const uvec entries = first + schema.order;
  vec coefficients = result.full_estimate()(entries);
  mat joint = level > 0 ? mat(covariance(result)(entries, entries)) : mat();
  const uvec unknown =
      level > 0
          ? uvec(arma::intersect(arma::find_finite(coefficients), arma::find_nan(joint.diag())))
          : uvec();
  coefficients.replace(kNaN, 0);
  joint.replace(kNaN, 0);
  mat values(table.rows(), level > 0 ? 4 : 1);
  Block block;
  mat product;
  for (uword row = 0; row < values.n_rows; row += kBlockRows) {
    table.load(schema, {static_cast<int64_t>(row), std::min(kBlockRows, values.n_rows - row)},
               block);
    block.multiply(coefficients, product);
    vec eta = product + block.offset;
    vec variances(block.rows(), arma::fill::zeros);
    if (!table.absorbed().empty()) add_absorbed(result, table, schema, row, block, eta, variances);
    const mat middle = inverse_link(link, eta);
    values(row, 0, arma::size(eta)) = middle.col(0);
    if (level == 0) continue;
    block.multiply(joint, product);
    vec errors = arma::sqrt(arma::clamp(block.row_products(product) + variances, 0, kInfinity));
    if (!unknown.is_empty())
      errors(arma::find(arma::any(block.expanded().cols(unknown) != 0, 1))).fill(kNaN);
    errors(arma::find_nan(eta)).fill(kNaN);
    const vec margin = normal_quantile((1 + level) / 2) * errors;
    const vec one = inverse_link(link, eta - margin).col(0);
    const vec other = inverse_link(link, eta + margin).col(0);
    mat ends = arma::join_rows(arma::min(one, other), arma::max(one, other));
    // Across a pole or a fold of the link, the ends no longer bound the values between them.
    ends.rows(arma::find(((middle.col(0) - one) % (other - middle.col(0)) >= 0) == 0)).fill(kNaN);
    values(row, 1, arma::size(eta.n_elem, 3)) = arma::join_rows(errors % middle.col(1), ends);
  }
  return values;
}

}  // namespace blb
