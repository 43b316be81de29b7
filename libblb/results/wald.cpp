#include "results/wald.h"

#include "linalg/triangular.h"

namespace blb {
namespace {

// For whole degrees of freedom the upper tail is a finite series.
double chi_squared_tail(double statistic, uword df) {
  const double half = statistic / 2;
  double tail = df % 2 == 1 ? std::erfc(std::sqrt(half)) : 0;
  for (uword k = df; k >= 2; k -= 2) {
    const double power = static_cast<double>(k) / 2 - 1;
    tail += std::exp(power * std::log(half) - half - log_gamma(power + 1));
  }
  return statistic > 0 ? std::min(tail, 1.0) : 1;
}

}  // namespace

WaldTest wald_test(const Result& result, const mat& contrasts, uword given, const vec& nulls,
                   const mat& covariance) {
  constexpr double kSmallestPivot = 1e-6;  // of the correlations' root
  const uvec used = arma::find(arma::any(contrasts != 0, 0));
  const mat rows = contrasts.cols(used);
  const mat joint = rows * covariance(used, used) * rows.t();
  const vec errors = arma::sqrt(joint.diag());
  const mat correlations = arma::symmatu(joint / (errors * errors.t()));
  const vec z = (rows * result.full_estimate()(used) - nulls) / errors;
  mat root;
  if (!correlations.is_finite() || !z.is_finite() || !arma::chol(root, correlations) ||
      root.diag().min() < kSmallestPivot)
    return {};
  mat independent = z.t();
  divide_by_upper(independent, root);
  const uword tested = z.n_elem - given;
  const double statistic = arma::accu(arma::square(independent.tail_cols(tested)));
  // Noise in the covariance adds about df^2 / resamples to a statistic of variance 2 df.
  const auto df = static_cast<double>(tested);
  const auto resamples = static_cast<double>(result.resamples() - result.subsets.size());
  return {statistic, chi_squared_tail(statistic, tested),
          df * df / resamples > std::sqrt(2 * df) / 4};
}

}  // namespace blb
