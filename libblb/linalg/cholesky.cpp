#include "linalg/cholesky.h"

#include "linalg/triangular.h"

namespace blb {
namespace {

// Of squared pivots on a unit diagonal. Rounding leaves about 1e-14 in place of an exact zero.
constexpr double kZeroPivot = 1e-11;
// Without pivoting, rounding can inflate a zero pivot, but not this far.
constexpr double kSafePivot = 1e-6;
// What the factor leaves of a semi-definite matrix is of the size of a zero pivot, far below this.
constexpr double kLargestRemainder = 1e-8;

}  // namespace

Cholesky::Cholesky(const mat& matrix, const vec& reference) {
  const vec diagonal = matrix.diag();
  scale_ = arma::sqrt(arma::max(arma::abs(diagonal), reference));
  scale_.replace(0, 1);
  const vec relative = diagonal / arma::square(scale_);
  indefinite_ = !matrix.is_finite() || arma::any(relative < -kZeroPivot);
  kept_ = arma::find(relative > kZeroPivot);
  empty_ = arma::find(relative <= kZeroPivot);
  if (indefinite_) kept_.reset();
  if (kept_.is_empty()) return;

  const vec shrink = 1 / scale_(kept_);
  const auto scaled = [&] {
    mat result(kept_.n_elem, kept_.n_elem, arma::fill::none);
    for (uword j = 0; j < kept_.n_elem; ++j) {
      const double* column = matrix.colptr(kept_[j]);
      for (uword i = 0; i < kept_.n_elem; ++i) {
        result.at(i, j) = column[kept_[i]] * shrink[i] * shrink[j];
      }
    }
    return result;
  };
  upper_ = scaled();
  char triangle = 'U';
  auto order = static_cast<arma::blas_int>(kept_.n_elem);
  arma::blas_int status = 0;
  arma::lapack::potrf(&triangle, &order, upper_.memptr(), &order, &status);
  if (status != 0 || upper_.diag().min() < std::sqrt(kSafePivot)) pivot(scaled());
}

void Cholesky::pivot(mat scaled) {
  mat factor = scaled;
  char triangle = 'U';
  auto order = static_cast<arma::blas_int>(factor.n_rows);
  arma::blas_int found = 0;
  arma::blas_int status = 0;
  double tolerance = kZeroPivot;
  arma::Col<arma::blas_int> pivots(factor.n_rows);
  vec work(2 * factor.n_rows);
  arma::lapack::pstrf(&triangle, &order, factor.memptr(), &order, pivots.memptr(), &found,
                      &tolerance, work.memptr(), &status);
  const auto rank = static_cast<uword>(found);
  const uvec permutation = arma::conv_to<uvec>::from(pivots) - 1;
  const uvec first = permutation.head(rank);
  const uvec rest = permutation.tail(factor.n_rows - rank);
  upper_ = factor(0, 0, arma::size(rank, rank));
  if (!rest.is_empty()) {
    coupling_ = scaled(first, rest);
    solve_upper_transposed(upper_, coupling_);
    indefinite_ =
        arma::abs(scaled(rest, rest) - coupling_.t() * coupling_).max() > kLargestRemainder;
  }
  dependent_ = kept_(rest);
  kept_ = uvec(kept_(first));
}

mat Cholesky::solve(const mat& right) const {
  mat solution(arma::size(right), arma::fill::zeros);
  if (kept_.is_empty()) return solution;
  const vec scale = scale_(kept_);
  mat part = right.rows(kept_);
  part.each_col() /= scale;
  solve_upper_transposed(upper_, part);
  solve_upper(upper_, part);
  part.each_col() /= scale;
  solution.rows(kept_) = part;
  return solution;
}

mat Cholesky::inverse() const { return solve(arma::eye(scale_.n_elem, scale_.n_elem)); }

mat Cholesky::null_space() const {
  const uvec lost = arma::join_cols(dependent_, empty_);
  mat directions(scale_.n_elem, lost.n_elem, arma::fill::zeros);
  for (uword j = 0; j < lost.n_elem; ++j) directions(lost[j], j) = 1;
  if (!dependent_.is_empty()) {
    mat combination = coupling_;
    solve_upper(upper_, combination);
    directions(kept_, index_range(0, dependent_.n_elem)) = -combination;
  }
  directions.each_col() /= scale_;
  return directions;
}

}  // namespace blb
