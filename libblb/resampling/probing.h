// Asks an estimator whether the method suits it.
#pragma once

#include "estimation/estimator.h"

namespace blb {

// These are the members of Probes. `own` is the estimate at the units' whole weights.
vec probe_roughness(const SubsetFit& fit, const Units& units, const vec& own, uint64_t key);
// Empty if the subset is too small to tell, or the estimator fails on a part of it.
vec probe_copies(const Estimator& estimator, const Subset& subset, Monitor& monitor, uint64_t key);
// Infinite for an entry that cannot do without one.
vec probe_lone_units(const SubsetFit& fit, const Units& units, uword entries, uint64_t key);
// Whether some stratum has a single unit.
bool has_lone_units(const Units& units);

}  // namespace blb
