// What the rows' influence adds up to on the full data.
#pragma once

#include "influence/whitening.h"
#include "run/full_estimate.h"

namespace blb {

struct InfluenceSums {
  std::optional<Whitening> matching;  // if the resamples are to be matched
  // These two are for each cluster, in the order of their labels; or empty.
  vec cluster_shares;  // of the variance, over all directions
  vec cluster_importance;
  // For each entry, how many equal clusters would make its variance as uncertain; or empty.
  vec effective_clusters;
  uvec unresolved;  // entries that differ from another by less than the clusters' bins can show
};

// Also fills in the fit's row variance. `partial` says that subsets will not hold all the units.
InfluenceSums sum_influence(Dataset& data, const Options& options, uword entries, bool partial,
                            AssessedFit& fit);

// Each entry's sandwich variance if the weights counted observations.
vec counted_variance(Dataset& data, const AssessedFit& fit);

}  // namespace blb
