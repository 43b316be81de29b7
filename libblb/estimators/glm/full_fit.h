#pragma once

#include "estimation/full_fit.h"
#include "estimators/glm/first_pass.h"
#include "estimators/glm/starting_point.h"

namespace blb {

// Makes the estimator that fits a pilot or the subsets.
using StartingFrom = SharedEstimator (*)(GlmStartingPoint);

// The exact fit to all the data, by passes over it.
FullFit fit_glm(const GlmSpec& spec, const GlmSums& sums, const FullData& data,
                StartingFrom starting_from);

}  // namespace blb
