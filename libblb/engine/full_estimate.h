#pragma once

#include "engine/dataset.h"

namespace blb {

// The estimate on all the data: given, found by passes, or from a table's rows as one subset.
FullFit full_estimate(Dataset& data, const SharedEstimator& estimator, const Options& options,
                      int64_t b, Monitor& monitor);

}  // namespace blb
