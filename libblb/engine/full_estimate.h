#pragma once

#include "engine/dataset.h"

namespace blb {

// In an estimate that the caller gave, NaN marks an entry that is no part of it.
void add_failures(const vec& estimate, bool given, Failures& failures);

// The estimate on all the data: given, found by passes, or from a table's rows as one subset.
FullFit full_estimate(Dataset& data, const SharedEstimator& estimator, const Options& options,
                      int64_t b, Monitor& monitor);

}  // namespace blb
