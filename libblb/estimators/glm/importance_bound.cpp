#include "estimators/glm/importance_bound.h"

namespace blb {

std::optional<ImportanceBound> importance_bound(const Basis& basis, const mat& inverse_hessian,
                                                const vec& precision, const mat& gram) {
  constexpr double kRoundingMargin = 1.001;  // far above the error of an eigenvalue
  ImportanceBound bound{filled(basis.size(), 0), {}};
  mat inverse = inverse_hessian;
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
  bound.share = arma::max(basis.covariance(inverse_hessian).diag() % arma::square(precision));
  return bound;
}

}  // namespace blb
