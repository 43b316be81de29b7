// The choice of b.
#pragma once

#include "run/dataset.h"

namespace blb {

// These throw unless subsets of b units suit the data and the estimator, or the memory limit.
void check_b(int64_t b, const Dataset& data, const Estimator& estimator, const Options& options);
void require_room(int64_t b, const Dataset& data, const Options& options);
// As set or by default, or where a search starts.
int64_t first_b(const Dataset& data, const Options& options, uword entries);
// The largest that a search may try.
int64_t largest_b(const Dataset& data, const Options& options);

}  // namespace blb
