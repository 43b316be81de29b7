#include "linalg/schur.h"

#include "linalg/cholesky.h"

namespace blb {

Schur::Schur(const mat& matrix, uvec free, const vec& reference)
    : free_(index_range(0, matrix.n_rows)), complement_(matrix) {
  uvec is_free(matrix.n_rows, arma::fill::zeros);
  is_free(free).ones();
  const uvec rest = arma::find(is_free == 0);
  if (rest.is_empty() || free.is_empty()) return;
  const Cholesky factor(matrix(rest, rest), reference(rest));
  if (factor.singular()) return;
  free_ = std::move(free);
  eliminated_ = rest;
  inverse_ = factor.inverse();
  const mat coupling = matrix(rest, free_);
  response_ = -factor.solve(coupling);
  complement_ = arma::symmatu(matrix(free_, free_) + coupling.t() * response_);
}

mat Schur::reduce(const mat& right) const {
  if (eliminated_.is_empty()) return right;
  return right.rows(free_) + response_.t() * right.rows(eliminated_);
}

mat Schur::lift(const mat& values) const {
  if (eliminated_.is_empty()) return values;
  mat all(free_.n_elem + eliminated_.n_elem, values.n_cols, arma::fill::none);
  all.rows(free_) = values;
  all.rows(eliminated_) = response_ * values;
  return all;
}

mat Schur::eliminated_part(const mat& right) const {
  mat all(arma::size(right), arma::fill::zeros);
  if (!eliminated_.is_empty()) all.rows(eliminated_) = inverse_ * right.rows(eliminated_);
  return all;
}

}  // namespace blb
