#pragma once

#include "estimators/glm/resamples/rows.h"
#include "sampling/units.h"

namespace blb {

// Moments of the influence function, for the kept columns.
struct Sandwich {
  vec row_variance;        // taking rows as independent
  vec variance;            // of units, about the means of their strata
  vec third_moment;        // likewise
  vec predictor_variance;  // x' H^-1 x for each row
};

// `inverse` is that of the Hessian under `counts`, and `score` is each row's at its prior weight.
Sandwich sandwich(const GlmRows& rows, const Units& units, const mat& inverse, const vec& score,
                  const double* counts);

}  // namespace blb
