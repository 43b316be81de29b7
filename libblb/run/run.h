#pragma once

#include "passes/source.h"
#include "run/options.h"

namespace blb {

// The whole method: source, subsets, counts, estimator, replicates, result.
Result run(const Source& source, const SharedEstimator& estimator, const Options& options);

// One fit, with a result for each source. They hold the same rows, in different clusters or strata.
std::vector<Result> run_clusterings(const std::vector<Source>& sources,
                                    const SharedEstimator& estimator, const Options& options);

}  // namespace blb
