// Safeguarded Newton's method, for the full data, a subset or a resample alike.
#pragma once

#include <optional>

#include "linalg/cholesky.h"
#include "solvers/objective.h"
#include "support/shortcuts.h"

namespace blb {

// The decrement is what a step would take off the objective. Over the dispersion, it is the squared
// length of the step in standard errors.
struct NewtonSettings {
  // Stops at this decrement over the dispersion, and takes the step. That leaves far less than the
  // 3e-5 standard errors of the step itself.
  double tolerance = 1e-9;
  // Or at this one, a hundredth of a standard error, if convergence is so fast that the step after
  // it would be within tolerance.
  std::optional<double> prediction_tolerance = 1e-4;
  // What the evaluation at the solution is to hold.
  Curvature final_curvature = Curvature::kInterior;
  bool summary = false;
  bool quadratic = false;  // so the first Hessian is the only one
  // The decrement at a point from which quickly shrinking steps led to the start.
  std::optional<double> earlier_decrement;
  // The first step is expected to arrive, so the evaluation after it is a final one.
  bool expects_one_step = false;
  Shortcuts shortcuts;
};

struct Solution {
  vec parameters;
  bool converged = false;
  Evaluation last;  // a negligible step from the parameters
  Cholesky factor;  // of the last Hessian that gave a step
  vec reference;    // as given, or else the diagonal of the first Hessian
};

// `first` is the objective at `parameters`, with a Hessian.
Solution newton(const Objective& objective, const NewtonSettings& settings, vec parameters,
                Evaluation first, vec reference);
Solution newton(const Objective& objective, const NewtonSettings& settings, const vec& parameters,
                vec reference);

}  // namespace blb
