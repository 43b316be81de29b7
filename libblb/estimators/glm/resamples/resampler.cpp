#include "estimators/glm/resamples/resampler.h"

namespace blb {

Estimates ResampleFits::report(const Basis& basis, const vec& coefficients) const {
  const mat values = basis.coefficients(steps).eval().each_col() + coefficients;
  Estimates estimates{mat(basis.position.n_elem, steps.n_cols), {}, {}, flops};
  for (uword k = 0; k < steps.n_cols; ++k) {
    estimates.values.col(k) = without_failures(basis, values.col(k), failures[k]);
    estimates.failures.push_back(basis.scatter(failures[k]));
  }
  return estimates;
}

vec without_failures(const Basis& basis, vec values, const Failures& failures) {
  for (uword j = 0; j < values.n_elem; ++j) {
    if (failures[j] != Failure::kNone) values[j] = kNaN;
  }
  return basis.scatter(values);
}

double step_size(const Basis& basis, const vec& step, const vec& errors, const Failures& failures) {
  if (!step.is_finite()) return kNaN;
  const vec change = basis.coefficients(step);
  double size = 0;
  for (uword j = 0; j < change.n_elem; ++j) {
    if (failures[j] == Failure::kNone) size = std::max(size, std::abs(change[j]) / errors[j]);
  }
  return size;
}

vec errors_to_step_by(const Basis& basis, const vec& errors, const mat& inverse,
                      double dispersion) {
  constexpr double kSmallestVariance = 1e-6;  // of the model's: a thousandth of a standard error
  return arma::max(errors,
                   arma::sqrt(kSmallestVariance * dispersion * basis.covariance(inverse).diag()));
}

uword resamples_with_factors(const Basis& basis) {
  constexpr uword kMostFactorValues = 30000000;  // 240 MB for each matrix, on each thread
  return std::max<uword>(1, kMostFactorValues / (basis.size() * basis.size() + 1));
}

}  // namespace blb
