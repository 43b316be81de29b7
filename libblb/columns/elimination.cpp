#include "columns/elimination.h"

#include "linalg/triangular.h"
#include "support/numeric.h"

namespace blb {
namespace {

// A smaller share of a squared length may be only the rounding in X'X.
constexpr double kGramResolution = 1e-10;

}  // namespace

mat Elimination::combinations() const {
  mat parts = factor.submat(index_range(0, kept.size()), uvec(dropped));
  solve_upper(factor.submat(index_range(0, kept.size()), uvec(kept)), parts);
  return parts;
}

Elimination eliminate_gram(const mat& gram, const uvec& sequence) {
  Elimination result(gram.n_cols);
  for (const uword column : sequence) {
    double* parts = result.factor.colptr(column);
    double left = gram(column, column);
    for (uword i = 0; i < result.kept.size(); ++i) {
      double* earlier = result.factor.colptr(result.kept[i]);
      const double overlap = arma::dot(vec(earlier, i, false), vec(parts, i, false));
      parts[i] = (gram(result.kept[i], column) - overlap) / earlier[i];
      left -= square(parts[i]);
    }
    if (left > kGramResolution) parts[result.kept.size()] = std::sqrt(left);
    (left > kGramResolution ? result.kept : result.dropped).push_back(column);
  }
  return result;
}

// Gram-Schmidt, twice over, on the columns of a QR triangle.
Elimination eliminate_triangle(const mat& triangle, const uvec& sequence) {
  Elimination result(triangle.n_cols);
  mat orthogonal(triangle.n_rows, triangle.n_cols, arma::fill::zeros);
  for (const uword column : sequence) {
    vec left = triangle.col(column);
    for (int sweep = 0; sweep < 2; ++sweep) {
      const vec parts = orthogonal.t() * left;
      left -= orthogonal * parts;
      result.factor.col(column) += parts;
    }
    const double length = arma::norm(left);
    if (length >= kAliasTolerance) {
      orthogonal.col(result.kept.size()) = left / length;
      result.factor(result.kept.size(), column) = length;
    }
    (length >= kAliasTolerance ? result.kept : result.dropped).push_back(column);
  }
  return result;
}

}  // namespace blb
