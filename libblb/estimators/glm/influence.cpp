#include "estimators/glm/influence.h"

#include "estimators/glm/objective.h"
#include "linalg/products.h"
#include "linalg/triangular.h"

namespace blb {
namespace {

// `row` indexes the workspace's row terms. It rises with `predictor_variance` and with `spread`,
// the greatest squared influence of a unit of score.
double importance_at(const Importance& of, const Block& block, const Workspace& work, uword row,
                     double predictor_variance, double spread) {
  const double far = block.weight[row] > 0
                         ? std::min(0.05, square(predictor_variance * (0.1 / of.outlying_variance)))
                         : 0;
  return std::max({work.fisher[row] * predictor_variance, square(work.score[row]) * spread, far});
}

vec bounds(const Importance& of, const ImportanceBound& bound, const Block& block,
           const Workspace& work) {
  vec values(block.rows(), arma::fill::none);
  kernels().squared_distances(block.rows(), columns_of(block.dense), bound.centre.memptr(),
                              bound.scale.memptr(), values.memptr());
  for (uword i = 0; i < values.n_elem; ++i) {
    values[i] = importance_at(of, block, work, i, values[i], bound.share * values[i]);
  }
  return values;
}

}  // namespace

std::optional<ImportanceBound> importance_bound(const Importance& importance, const mat& gram) {
  constexpr double kRoundingMargin = 1.001;
  const Basis& basis = importance.model.basis;
  ImportanceBound bound{filled(basis.size(), 0), {}};
  mat inverse = importance.inverse;
  if (basis.intercept && basis.upper.is_empty()) {
    // Centring the other columns changes only the intercept's row and column of the inverse.
    const uword intercept = *basis.intercept;
    bound.centre = gram.col(intercept) / gram(intercept, intercept);
    vec mixed = inverse * bound.centre;
    mixed[intercept] = arma::dot(mixed, bound.centre);
    inverse.col(intercept) = mixed;
    inverse.row(intercept) = mixed.t();
    bound.centre[intercept] = 0;
  }
  const vec lengths = arma::sqrt(inverse.diag());
  const mat correlation = inverse / (lengths * lengths.t());
  vec stretches;
  if (!correlation.is_finite() || !arma::eig_sym(stretches, arma::symmatu(correlation))) {
    return std::nullopt;
  }
  bound.scale = kRoundingMargin * stretches.max() * inverse.diag();
  bound.share =
      arma::max(basis.covariance(importance.inverse).diag() % arma::square(importance.precision));
  return bound;
}

vec influence_directions(const Basis& basis, const Block& block, const mat& inverse,
                         mat& directions) {
  block.multiply(inverse, directions);
  vec predictor_variance = block.row_products(directions);
  divide_by_upper_transposed(directions, basis.upper);
  return predictor_variance;
}

vec Importance::of(const Block& raw, Workspace& work, const RowScreen& screen) const {
  const Block& block = model.basis.apply(raw, work.block);
  evaluate_rows(model, block, parameters, work);
  vec importance(block.rows(), arma::fill::zeros);
  const bool screened = bound && screen;
  const uvec rows =
      screened ? screen(bounds(*this, *bound, block, work)) : index_range(0, block.rows());
  if (rows.is_empty()) return importance;
  Block picked;
  if (rows.n_elem < block.rows()) {
    picked.columns = block.columns;
    picked.dense = block.dense.rows(rows);
  }
  const vec predictor_variance = influence_directions(
      model.basis, rows.n_elem < block.rows() ? picked : block, inverse, work.product);
  vec largest(rows.n_elem, arma::fill::zeros);
  for (uword j = 0; j < work.product.n_cols; ++j) {
    kernels().raise_to_scaled(rows.n_elem, work.product.colptr(j), precision(j), largest.memptr());
  }
  for (uword k = 0; k < rows.n_elem; ++k) {
    importance[rows[k]] =
        importance_at(*this, block, work, rows[k], predictor_variance[k], square(largest[k]));
  }
  return importance;
}

void Importance::add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const {
  const vec importance = of(scanned.block, work);
  for (uword i = 0; i < importance.n_elem; ++i) {
    totals.group_sums().add({scanned.block.cluster.at(i), 0, 0, importance[i]});
  }
}

}  // namespace blb
