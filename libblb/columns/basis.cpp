#include "columns/basis.h"

#include "linalg/triangular.h"
#include "support/numeric.h"

namespace blb {
namespace {

Schema plain_schema(uword columns, uword dense) {
  Schema schema;
  schema.order = index_range(0, columns);
  schema.dense = dense;
  return schema;
}

}  // namespace

Basis::Basis(uword columns, uword dense_columns, uvec kept_columns)
    : Basis(plain_schema(columns, dense_columns), std::move(kept_columns)) {}

Basis::Basis(const Schema& schema, uvec kept_columns)
    : kept(std::move(kept_columns)),
      position(schema.columns(), arma::fill::value(kept.n_elem)),
      entries(schema.order(kept)),
      dense(arma::accu(kept < schema.dense)) {
  position(kept) = index_range(0, size());
  if (schema.intercept && position[*schema.intercept] < size()) {
    intercept = position[*schema.intercept];
  }
}

const Block& Basis::apply(const Block& raw, Block& scratch) const {
  if (changes_nothing()) return raw;
  const bool expands = dense > 0 && kept[dense - 1] >= raw.dense.n_cols;
  scratch.columns = size();
  scratch.dense = (expands ? raw.expanded() : raw.dense).cols(kept.head(dense));
  divide_by_upper(scratch.dense, upper);
  const uword slots = dense < size() ? raw.slot_value.n_cols : 0;
  scratch.slot_column.set_size(raw.rows(), slots);
  scratch.slot_value.set_size(raw.rows(), slots);
  for (uword i = 0; i < scratch.slot_value.n_elem; ++i) {
    const uword column = position[raw.slot_column[i]];
    scratch.slot_column[i] = static_cast<uint32_t>(std::min(column, size() - 1));
    scratch.slot_value[i] = column < size() ? raw.slot_value[i] : 0;
  }
  scratch.response = raw.response;
  scratch.weight = raw.weight;
  scratch.offset = raw.offset;
  scratch.extras = raw.extras;
  scratch.trials = raw.trials;
  return scratch;
}

void Basis::apply(Blocks& blocks) const {
  for (Block& block : blocks) {
    Block changed;
    if (&apply(block, changed) == &changed) block = std::move(changed);
  }
}

mat Basis::coefficients(mat parameters) const {
  solve_upper(upper, parameters);
  return parameters;
}

mat Basis::covariance(const mat& of_parameters) const {
  return coefficients(coefficients(of_parameters).t());
}

vec Basis::parameters_for(vec coefficients) const {
  if (!upper.is_empty()) coefficients.head(upper.n_rows) = upper * coefficients.head(upper.n_rows);
  return coefficients;
}

mat Basis::scatter(const mat& values) const {
  mat all(position.n_elem, values.n_cols, arma::fill::value(kNaN));
  all.rows(entries) = values;
  return all;
}

Failures Basis::scatter(const Failures& failures) const {
  Failures all(position.n_elem, Failure::kRankDeficient);
  for (uword j = 0; j < size(); ++j) all[entries[j]] = failures[j];
  return all;
}

uvec Basis::undetermined(const Cholesky& hessian) const {
  return hessian.singular() ? undetermined(hessian.null_space(), hessian.scale()) : uvec();
}

uvec Basis::undetermined(mat lost, const vec& scale) const {
  // A coefficient is a linear function of the parameters. It is determined if that function is at
  // right angles to every lost direction, with angles taken on columns of equal length.
  constexpr double kSmallestCosine = 1e-6;  // less may be rounding in the null space
  vec length = 1 / scale;
  if (!upper.is_empty()) {
    const mat functions = coefficients(arma::diagmat(length.head(upper.n_rows)));
    length.head(upper.n_rows) = arma::sqrt(arma::sum(arma::square(functions), 1));
  }
  lost.each_row() /= arma::sqrt(arma::sum(arma::square(lost.each_col() % scale), 0));
  return arma::find(arma::max(arma::abs(coefficients(lost)), 1) > kSmallestCosine * length);
}

void Basis::validate(const Schema& schema) const {
  require_intact(size() > 0 && arma::all(kept < schema.columns()) &&
                 kept.is_sorted("strictascend"));
  const Basis plain(schema, kept);
  require_intact(position.n_elem == schema.columns() && entries.n_elem == size() &&
                 arma::all(position == plain.position) && arma::all(entries == plain.entries) &&
                 intercept == plain.intercept && (dense == plain.dense || dense == size()) &&
                 upper.is_square() && upper.n_rows <= dense);
}

}  // namespace blb
