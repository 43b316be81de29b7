// Asks a caller's estimator whether the method suits it.
#pragma once

#include "estimators/estimator.h"

namespace blb {

// These are the members of Probes. `own` is the estimate at the units' whole weights.
vec probe_roughness(const SubsetFit& fit, const Units& units, const vec& own, uint64_t key);
// Empty if the subset is too small to tell, or the estimator fails on a part of it.
vec probe_copies(const Estimator& estimator, const Subset& subset, Monitor& monitor, uint64_t key);

}  // namespace blb
