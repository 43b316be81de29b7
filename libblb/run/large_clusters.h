// Decides which clusters are large enough that sums should stand for their rows, and sums them.
#pragma once

#include "run/dataset.h"

namespace blb {

// For subsets of b clusters, with `width` sums for each.
bool cluster_sums_pay(const Dataset& data, int64_t b, uword width);

// Both are set, or neither.
struct SummedClusters {
  std::optional<Thinning> thinning;
  std::shared_ptr<const ClusterSums> sums;
};

// For a fit that has cluster terms.
SummedClusters sum_large_clusters(Dataset& data, const Assessment& fit, int64_t b);

// For the wild bootstrap, if the fit suits it. Takes a pass, unless all clusters are `summed`.
std::optional<ClusterScores> cluster_scores(Dataset& data, const Assessment& fit,
                                            const SummedClusters& summed, uword entries);

}  // namespace blb
