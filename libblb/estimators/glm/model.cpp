#include "estimators/glm/model.h"

#include "estimators/glm/family.h"
#include "linalg/triangular.h"

namespace blb {

bool uses_lbfgs(const GlmSpec& spec, const Schema& schema) {
  // A Hessian costs p^2 for each row where columns are dense, and p^3 to factor in any case. Past
  // these, one costs more than the few dozen gradients that L-BFGS takes.
  constexpr uword kMostDenseColumns = 1000;
  constexpr uword kMostColumns = 3000;
  if (spec.solver != Solver::kAuto) return spec.solver == Solver::kLbfgs;
  return schema.dense > kMostDenseColumns || schema.columns() > kMostColumns;
}

mat GlmModel::penalty_times(const mat& parameters) const {
  if (spec.ridge == 0) return arma::zeros(arma::size(parameters));
  mat product = spec.ridge * basis.coefficients(parameters);
  if (basis.intercept) product.row(*basis.intercept).zeros();
  solve_upper_transposed(basis.upper, product);
  return product;
}

vec GlmModel::constant_parameters() const {
  vec coefficients(basis.size(), arma::fill::zeros);
  const double eta = link_function(spec.link, mean);
  if (basis.intercept && std::isfinite(eta)) coefficients[*basis.intercept] = eta;
  return basis.parameters_for(coefficients);
}

void GlmModel::validate(const Schema& schema) const {
  validate_spec(spec);
  basis.validate(schema);
}

}  // namespace blb
