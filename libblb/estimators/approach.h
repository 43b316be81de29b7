// Where Hessians are dear, a fit first moves towards its minimum on gradients alone, by the Hessian
// of other rows of the same data.
#pragma once

#include "estimators/verdict.h"

namespace blb {

struct Approach {
  vec theta;
  bool arrived = false;
  double first_decrement = kNaN;  // set if it arrived, as evidence of how swiftly it did
};

bool has_dear_hessian(const Basis& basis);
GlmStart start_from(const GlmModel& model, const Solution& solution, const Verdict& verdict);

// Stops where a Newton step is foreseen to lower the objective by under `goal` times the
// dispersion. If the steps do not shrink swiftly, it gives the last theta up to which they did.
Approach approach(const Objective& objective, const GlmStart& start, double observations,
                  double goal);

}  // namespace blb
