#include "estimators/glm/refinement.h"

#include "linalg/triangular.h"

namespace blb {
namespace {

// Each gains as many digits as the factor has, and the factor has at least half of them.
constexpr int kRefinements = 2;

}  // namespace

void RefinementPass::add(const ScannedBlock& scanned, Totals& totals, Workspace& /*work*/) const {
  const Block& block = scanned.block;
  const mat x = block.expanded();
  std::vector<long double> sums(x.n_cols);
  for (uword i = 0; i < x.n_rows; ++i) {
    long double residual = static_cast<long double>(block.response[i]) - block.offset[i];
    for (uword j = 0; j < x.n_cols; ++j) {
      residual -= static_cast<long double>(x.at(i, j)) * coefficients(j);
    }
    for (uword j = 0; j < x.n_cols; ++j) sums[j] += residual * block.weight[i] * x.at(i, j);
  }
  mat& total = gradient(totals);
  for (uword j = 0; j < x.n_cols; ++j) total[j] += static_cast<double>(sums[j]);
}

vec refined(vec coefficients, const Basis& basis, const Cholesky& factor, const Reducer& reduce) {
  for (int round = 0; round < kRefinements; ++round) {
    RefinementPass pass;
    pass.coefficients.zeros(basis.position.n_elem);
    pass.coefficients(basis.kept) = coefficients;
    Totals totals = reduce(pass);
    mat gradient = pass.gradient(totals).rows(basis.kept);
    solve_upper_transposed(basis.upper, gradient);
    coefficients += basis.coefficients(factor.solve(gradient));
  }
  return coefficients;
}

}  // namespace blb
