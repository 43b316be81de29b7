// L-BFGS, for models too wide for a Hessian.
#pragma once

#include "solvers/newton.h"

namespace blb {

// The `goal` that is `tolerance` times the dispersion, but not below what rounding allows.
double lbfgs_goal(double tolerance, const Evaluation& at);

// Gives minus half the gradient of each listed problem, at the corresponding column of `points`.
using Gradients = std::function<mat(const mat& points, const uvec& problems)>;

// Minimises a problem for each column of `points`, side by side so that they share matrix
// products. Stops where a step would gain less than `goal`, and returns who got there.
std::vector<bool> lbfgs(const Gradients& gradients, const vec& diagonal, double goal, mat& points);

// The solution's `last` has the Hessian's diagonal. `reference` may be empty.
Solution minimise_by_lbfgs(const Objective& objective, vec parameters, vec reference, bool summary);
// Guards a diagonal against columns whose curvature has all but vanished.
vec preconditioner(const Solution& solution);

}  // namespace blb
