// Warns where a standard error rests on few clusters, and advises the interval that covers best
// there. docs/accuracy.md has the simulation.
#pragma once

#include "results/result.h"

namespace blb {

// The entries that get no warning, but may rest on far fewer clusters than their sizes would
// explain. A design effect is a variance over the one that independent rows would give.
uvec doubtful_entries(const vec& sizes, const vec& effective, const vec& design_effects);
// Whether those entries could rest only on large clusters. `apart_from_size` is `effective`, with
// each cluster's squared influence divided by its rows.
bool only_large_in_doubt(const vec& apart_from_size, const vec& design_effects);

// `sizes` has each cluster's rows, if there are clusters. `effective` has, for each entry, the
// number of equal clusters that would make its variance as uncertain, if that is known.
void notice_few_clusters(const vec& sizes, const vec& effective, Result& result);

}  // namespace blb
