// Newton's safeguards, on functions of one parameter whose minimum is known.
#include <doctest/doctest.h>

#include "solvers/diagnosis.h"

using namespace blb;

namespace {

struct Slopes {
  double value, first, second;
};

// The function is half the objective, and its expected curvature is 1.
Objective objective_of(const std::function<Slopes(double)>& function) {
  return [function](const Request& request) {
    const Slopes slopes = function(request.parameters[0]);
    Evaluation at;
    at.objective = 2 * slopes.value;
    at.dispersion = at.magnitude = 1;
    at.gradient = {-slopes.first};
    at.curvature = request.curvature;
    at.hessian = vec{request.curvature == Curvature::kExpected ? 1 : slopes.second};
    return at;
  };
}

void check_finds_zero(const std::function<Slopes(double)>& function, double start) {
  const Solution solution = newton(objective_of(function), {}, vec{start}, vec{1.0});
  CHECK(solution.converged);
  CHECK(std::abs(solution.parameters[0]) < 1e-6);
}

}  // namespace

TEST_CASE("where the curvature is negative, Newton's method steps by the expected one") {
  check_finds_zero(
      [](double x) {
        return Slopes{std::log1p(x * x), 2 * x / (1 + x * x), 2 * (1 - x * x) / square(1 + x * x)};
      },
      3);
}

TEST_CASE("a slope with no curvature gets a damped step") {
  check_finds_zero(
      [](double x) {
        return std::abs(x) < 1 ? Slopes{x * x / 2, x, 1}
                               : Slopes{std::abs(x) - 0.5, std::copysign(1, x), 0};
      },
      7);
}

TEST_CASE("where the objective's change is lost in rounding, its slope decides") {
  check_finds_zero(
      [](double x) {
        return Slopes{1e17 + std::cosh(x), std::sinh(x), std::cosh(x)};
      },
      1);
}

TEST_CASE("a fit that never converges has no estimate") {
  const Objective falling = objective_of([](double x) { return Slopes{-x, -1, 1}; });
  const Basis basis(1, 1, {0});
  CHECK(diagnose(Variables::of(basis), falling, newton(falling, {}, vec{0.0}, {})).failures ==
        Failures{Failure::kUnconverged});
}
