// Safeguarded Newton's method, for the full data, a subset or a resample alike.
#pragma once

#include "estimators/glm/objective.h"

namespace blb {

struct NewtonSettings {
  // Stops when a step would lower the objective by this share of the dispersion, and takes it.
  double tolerance = 1e-9;
  // Or at this share, if convergence is so swift that the step after it would be within tolerance.
  double prediction_tolerance = 1e-4;
  // What the evaluation at the solution is to hold.
  Curvature final_curvature = Curvature::kInterior;
  bool summary = false;
  bool linear = false;
  // The decrement at a point from which swift steps led to the start, if there is one. Infinity
  // has the evaluation after the first step be a closing one.
  double earlier_decrement = kNaN;

  static NewtonSettings of(const GlmSpec& spec);
};

struct Solution {
  vec parameters;
  bool converged = false;
  Evaluation last;  // a negligible step from parameters
  Cholesky factor;  // of the last Hessian that gave a step
  vec reference;    // as given, or else the diagonal of the first Hessian
};

// `first` is the objective at `parameters`, with a Hessian.
Solution newton(const Objective& objective, const NewtonSettings& settings, vec parameters,
                Evaluation first, vec reference);
Solution newton(const Objective& objective, const NewtonSettings& settings, const vec& parameters,
                vec reference);
// From glm()'s starting point, or from as near to it as keeps every mean in range.
Solution newton_from_scratch(const GlmModel& model, const Objective& objective,
                             const NewtonSettings& settings);

}  // namespace blb
