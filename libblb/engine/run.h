#pragma once

#include "engine/source.h"

namespace blb {

// The whole method: source, subsets, counts, estimator, replicates, result.
Result run(const Source& source, const SharedEstimator& estimator, const Options& options);

}  // namespace blb
