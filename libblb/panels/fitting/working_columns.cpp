#include "panels/fitting/working_columns.h"

#include "linalg/cholesky.h"

namespace blb {

WorkingColumns::WorkingColumns(const PanelModel& model, const mat& combinations,
                               const uvec& kept_columns)
    : transform(combinations.cols(kept_columns)), lost(combinations), kept(kept_columns) {
  lost.shed_cols(kept);
  plain = lost.is_empty() && transform.is_diagmat();
  // It is the identity plus a matrix some power of which is zero, so this series ends.
  const mat rest = arma::eye(arma::size(combinations)) - combinations;
  mat inverse = arma::eye(arma::size(combinations));
  for (mat power = rest; !power.is_zero(); power *= rest) inverse += power;
  composition = inverse.rows(kept);
  parameters = arma::accu(kept < model.coefficients());
  const mat coefficients = to_coefficients(model);
  penalty = model.spec.ridge * coefficients.t() * coefficients;
  if (!model.instruments) return;
  uvec exogenous(model.columns, arma::fill::ones);
  exogenous(model.instruments->endogenous).zeros();
  instruments = arma::find(exogenous(kept));
}

NormalEquations::NormalEquations(const WorkingColumns& columns, const mat& gram, const vec& product,
                                 const vec& parameters)
    : projection(columns.size(), columns.parameters, arma::fill::eye) {
  if (!columns.instruments) {
    hessian = gram + columns.penalty;
    scores = product - columns.penalty * parameters;
    return;
  }
  const uvec& z = *columns.instruments;
  const mat regressors = gram.head_cols(columns.parameters);
  projection.zeros();
  projection.rows(z) = Cholesky(gram(z, z), vec(gram.diag())(z)).solve(regressors.rows(z));
  hessian = arma::symmatu(projection.t() * regressors);
  scores = projection.t() * product;
}

Inverter::Inverter(const mat& reference, mat to_coefficients, double least_share)
    : least_(least_share) {
  constexpr double kLeastEigenvalue = 1e-14;
  const vec scales = vec(1 / arma::sqrt(arma::abs(reference.diag()))).replace(kInfinity, 0);
  vec values;
  arma::eig_sym(values, whitening_, arma::symmatu(reference % (scales * scales.t())));
  whitening_.each_col() %= scales;
  whitening_.each_row() /= arma::sqrt(arma::clamp(values, kLeastEigenvalue, kInfinity)).t();
  to_coefficients *= whitening_;
  moves_ = arma::normalise(to_coefficients, 2, 1);
}

mat Inverter::operator()(const mat& hessian, Failure cause, Failures& failures) const {
  // Errors in a Hessian tilt a lost direction towards the other coefficients.
  constexpr double kTimesLeast = 10;
  const mat white = arma::symmatu(whitening_.t() * hessian * whitening_);
  mat root;
  if (arma::chol(root, white - least_ * arma::eye(arma::size(white))))
    return whitening_ * Cholesky(white, white.diag()).solve(whitening_.t());
  vec values(white.n_rows, arma::fill::zeros);
  mat axes = arma::eye(arma::size(white));
  if (white.is_finite()) arma::eig_sym(values, axes, white);
  const vec moved = arma::sum(arma::square(moves_ * axes.cols(arma::find(values <= least_))), 1);
  for (uword j = 0; j < moved.n_elem; ++j) {
    if (moved[j] > kTimesLeast * least_ && failures[j] == Failure::kNone) failures[j] = cause;
  }
  const uvec rest = arma::find(values > least_);
  const mat half = whitening_ * axes.cols(rest) * arma::diagmat(1 / arma::sqrt(values(rest)));
  return half * half.t();
}

}  // namespace blb
