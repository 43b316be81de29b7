#pragma once

#include "engine/dataset.h"

namespace blb {

// The estimate on all the data: given, found by passes, or from a table's rows as one subset. What
// the estimator left out of its fit, and can be worked out, is filled in.
FullFit full_estimate(Dataset& data, const SharedEstimator& estimator, const Options& options,
                      Monitor& monitor);

}  // namespace blb
