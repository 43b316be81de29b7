#include "estimators/quantile_regression/plane.h"

#include "estimators/quantile_regression/simplex.h"
#include "linalg/products.h"
#include "support/hash.h"

namespace blb {

void Coordinates::validate(const Schema& schema) const {
  require_intact(size() > 0 && from_block.n_rows == schema.columns() &&
                 arma::size(to_entries) == arma::size(from_block));
}

PlaneRows::PlaneRows(const Coordinates& coordinates, const Block& block)
    : y(block.response - block.offset),
      weight(coordinates.weight_scale * block.weight),
      numbers(block.rows()) {
  block.multiply(coordinates.from_block, x);
  for (uword i = 0; i < block.rows(); ++i) numbers[i] = block.number(i);
}

vec squared_lengths(const mat& rows) {
  vec squares(rows.n_rows, arma::fill::zeros);
  for (uword j = 0; j < rows.n_cols; ++j) {
    kernels().multiply_add(rows.n_rows, rows.colptr(j), rows.colptr(j), squares.memptr());
  }
  return squares;
}

vec Plane::beyond_base(const PlaneRows& rows) const {
  return rows.y - moves_along(rows.x, rows.x.n_rows, base);
}

double Plane::jitter_at(double y) const {
  constexpr double kAboveRounding = 1e-12;
  return jitter + kAboveRounding * std::abs(y);
}

vec Plane::residuals(const PlaneRows& rows) const {
  const vec y = beyond_base(rows);
  vec found = y - moves_along(rows.x, rows.x.n_rows, parameters);
  for (uword i = 0; i < found.n_elem; ++i) {
    const uint64_t key = mix(static_cast<uint64_t>(rows.numbers[i]) * kGoldenGamma + 1);
    found[i] += (uniform_from(key) - 0.5) * jitter_at(y[i]);
  }
  return found;
}

vec Plane::pulls(const vec& residuals) const {
  vec found(residuals.n_elem, arma::fill::none);
  for (uword i = 0; i < found.n_elem; ++i) found[i] = tau - static_cast<double>(residuals[i] <= 0);
  return found;
}

vec Plane::squared_spreads(const mat& x) const {
  mat spread(x.n_rows, root.n_cols, arma::fill::none);
  block_product(x, root, spread);
  return squared_lengths(spread);
}

vec Plane::nearness(const mat& x, const vec& residuals) const {
  // Keeps the quotient finite where a residual is zero.
  constexpr double kSmallestResidual = 1e-200;
  return squared_spreads(x) / (arma::abs(residuals) + kSmallestResidual);
}

void Plane::validate(uword size) const {
  require_intact(base.n_elem == size && parameters.n_elem == size &&
                 arma::size(root) == arma::size(size, size));
}

}  // namespace blb
