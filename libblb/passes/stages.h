// The steps that other machines take for a run on a dispatch source.
#pragma once

#include "passes/source.h"

namespace blb {

int64_t planned_subsets(const Message& plan);
Message scan_shard(const Message& plan, const Source& shard, int64_t first_row,
                   const Resources& resources);
Message subset_of_scan(const Message& scan, int64_t k);
// Ascending.
std::vector<int64_t> row_numbers(const Message& subset);
// `estimator` may be null unless the plan's own cannot travel.
Message run_drawn_subset(const Message& plan, const Message& subset,
                         const SharedEstimator& estimator, const Resources& resources);

}  // namespace blb
