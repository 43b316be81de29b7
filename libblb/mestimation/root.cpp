#include "mestimation/root.h"

namespace blb {
namespace {

constexpr int kMostDampedSteps = 100;
constexpr double kShortestRootStep = 1e-9;  // as a share of Newton's
// In standard errors. The step is then taken, and leaves about its square.
constexpr double kLastDampedStep = 1e-5;

}  // namespace

mat inverse_jacobian(const mat& jacobian, const mat& typical, Failures& failures) {
  constexpr double kLeastSingularValue = 1e-11;
  constexpr double kSmallestCosine = 1e-6;  // less may be rounding in the null space
  const vec rows = vec(arma::max(arma::abs(typical), 1)).replace(0, 1);
  const arma::rowvec columns =
      arma::rowvec(arma::max(arma::abs(typical.each_col() / rows), 0)).replace(0, 1);
  const mat scaled = jacobian / (rows * columns);
  mat left;
  mat right;
  vec values;
  if (!scaled.is_finite() || !arma::svd(left, values, right, scaled, "std")) return {};
  const uword rank = arma::accu(values > kLeastSingularValue);
  for (uword j = 0; j < failures.size(); ++j) {
    if (arma::norm(right.row(j).tail(values.n_elem - rank)) > kSmallestCosine)
      failures[j] = Failure::kRankDeficient;
  }
  return right.head_cols(rank) * arma::diagmat(1 / values.head(rank)) * left.head_cols(rank).t() /
         (rows * columns).t();
}

vec rounding_errors(const vec& parameters) {
  return std::sqrt(kEpsilon) * arma::abs(parameters) + std::numeric_limits<double>::min();
}

// A step is halved until the next one, by the same Jacobian, would be shorter (Deuflhard's natural
// monotonicity test).
FullRoot find_root(const std::function<Totals(const vec&)>& at, const Anchor* anchor, vec start,
                   const mat& typical) {
  const uword size = start.n_elem;
  const auto sums_of = [&](Totals& totals, const vec& parameters) -> vec {
    const vec sums = Linearised(totals, size).sums;
    return anchor != nullptr ? vec(sums - anchor->pull(parameters)) : sums;
  };
  FullRoot root{std::move(start), {}, {}, {}};
  Totals here = at(root.parameters);
  double length = 1;
  for (int steps = 0; steps < kMostDampedSteps && length > kShortestRootStep; ++steps) {
    const Linearised terms(here, size);
    root.jacobian = terms.jacobian;
    if (anchor != nullptr) root.jacobian += anchor->jacobian;
    root.failures.assign(size, Failure::kNone);
    root.inverse = inverse_jacobian(root.jacobian, typical.is_empty() ? root.jacobian : typical,
                                    root.failures);
    if (root.inverse.is_empty()) break;
    const vec errors =
        rounding_errors(root.parameters) +
        arma::sqrt(arma::abs(arma::sum((root.inverse * terms.products) % root.inverse, 1)));
    const vec step = root.inverse * sums_of(here, root.parameters);
    const double distance = arma::norm(step / errors);
    if (distance <= kLastDampedStep) {
      root.parameters += root.last_step = step;
      return root;
    }
    for (length = 1; length > kShortestRootStep; length /= 2) {
      const vec trial = root.parameters + length * step;
      Totals there = at(trial);
      if (!(arma::norm(root.inverse * sums_of(there, trial) / errors) <=
            (1 - length / 4) * distance))
        continue;
      root.parameters = trial;
      here = std::move(there);
      break;
    }
  }
  root.failures.assign(size, Failure::kUnconverged);
  return root;
}

}  // namespace blb
