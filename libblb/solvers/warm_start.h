// Where Hessians are dear, a fit first moves towards its minimum on gradients alone, by the Hessian
// of other rows of the same data.
#pragma once

#include "solvers/diagnosis.h"

namespace blb {

struct Approach {
  vec parameters;
  bool arrived = false;
  double first_decrement = kNaN;  // set if it arrived, as evidence of how swiftly it did
};

bool has_costly_hessian(const Basis& basis);
WarmStart start_from(const GlmModel& model, const Solution& solution, const Diagnosis& diagnosis);

// Stops where a Newton step is predicted to lower the objective by under `goal` times the
// dispersion. If the steps do not shrink swiftly, it gives the last parameters up to which they
// did.
Approach approach(const Objective& objective, const WarmStart& start, double observations,
                  double goal);

}  // namespace blb
