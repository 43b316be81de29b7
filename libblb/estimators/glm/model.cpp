#include "estimators/glm/model.h"

#include "estimators/glm/family.h"
#include "linalg/triangular.h"

namespace blb {

bool uses_lbfgs(const GlmSpec& spec, const Schema& schema) {
  if (spec.solver != Solver::kAuto) return spec.solver == Solver::kLbfgs;
  return schema.dense > 1000 || schema.columns() > 3000;
}

mat GlmModel::penalty_times(const mat& parameters) const {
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

void WarmStart::validate(uword size) const {
  require_intact(parameters.is_empty() || parameters.n_elem == size);
  require_intact(inverse.is_empty() || arma::size(inverse) == arma::size(size, size));
}

}  // namespace blb
