#pragma once

#include "run/dataset.h"

namespace blb {

// In an estimate that the caller gave, NaN marks an entry that is no part of it.
void add_failures(const vec& estimate, bool given, Failures& failures);

struct AssessedFit : Assessment {
  std::optional<vec> estimate;
  Failures failures;
};

// Sets `fit`, unless that was done under other clusters. The estimate is given, found by passes, or
// from a table's rows as one subset.
AssessedFit full_estimate(Dataset& data, const SharedEstimator& estimator, const Options& options,
                          int64_t b, Monitor& monitor, std::optional<FullFit>& fit);

}  // namespace blb
