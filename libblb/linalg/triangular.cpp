#include "linalg/triangular.h"

#include "support/error.h"

// Armadillo has no binding for this routine. The last four are Fortran's string lengths.
extern "C" void dtrsm_(  // NOLINT(readability-identifier-naming)
    const char* side, const char* triangle, const char* transpose, const char* diagonal,
    const arma::blas_int* rows, const arma::blas_int* columns, const double* alpha, const double* a,
    const arma::blas_int* a_stride, double* b, const arma::blas_int* b_stride, size_t, size_t,
    size_t, size_t);

namespace blb {
namespace {

void substitute(char side, char transpose, const mat& upper, mat& values) {
  if (upper.is_empty() || values.is_empty()) return;
  const bool left = side == 'L';
  require_intact(upper.is_square() && upper.n_rows <= (left ? values.n_rows : values.n_cols));
  const auto order = static_cast<arma::blas_int>(upper.n_rows);
  const auto stride = static_cast<arma::blas_int>(values.n_rows);
  const arma::blas_int rows = left ? order : stride;
  const arma::blas_int columns = left ? static_cast<arma::blas_int>(values.n_cols) : order;
  const double one = 1;
  dtrsm_(&side, "U", &transpose, "N", &rows, &columns, &one, upper.memptr(), &order,
         values.memptr(), &stride, 1, 1, 1, 1);
}

}  // namespace

void solve_upper(const mat& upper, mat& values) { substitute('L', 'N', upper, values); }
void solve_upper_transposed(const mat& upper, mat& values) { substitute('L', 'T', upper, values); }
void divide_by_upper(mat& values, const mat& upper) { substitute('R', 'N', upper, values); }
void divide_by_upper_transposed(mat& values, const mat& upper) {
  substitute('R', 'T', upper, values);
}

mat qr_triangle(mat rows) {
  if (rows.n_cols == 0) return {};
  if (rows.n_rows < rows.n_cols) rows.resize(rows.n_cols, rows.n_cols);
  // arma::qr_econ would also form Q, at twice the cost.
  auto height = static_cast<arma::blas_int>(rows.n_rows);
  auto width = static_cast<arma::blas_int>(rows.n_cols);
  constexpr int kPanel = 64;  // at least LAPACK's own block size
  arma::blas_int work_size = kPanel * width;
  arma::blas_int status = 0;
  vec reflectors(rows.n_cols);
  vec work(kPanel * rows.n_cols);
  arma::lapack::geqrf(&height, &width, rows.memptr(), &height, reflectors.memptr(), work.memptr(),
                      &work_size, &status);
  if (status != 0) fail(Fault::kInternal, "the QR decomposition failed");
  return arma::trimatu(rows.head_rows(rows.n_cols));
}

}  // namespace blb
