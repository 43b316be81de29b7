// The read-out of an experiment: each group against one of them.
#pragma once

#include "results/result.h"

namespace blb {

// A lift is in percent: 100 times the ratio, less 100.
enum class Comparison : uint8_t { kDifference, kRatio, kLift };

// Compares each entry of the other groups with the same entry of group number `reference`. Without
// groups, it compares the other entries with that one.
Result compare(const Result& result, Comparison type, int64_t reference);

}  // namespace blb
