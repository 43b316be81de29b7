// The read-out of an experiment: each group against one of them.
#pragma once

#include "results/result.h"

namespace blb {

// A lift is in percent: 100 times the ratio, less 100.
enum class Comparison : uint8_t { kDifference, kRatio, kLift };

// Entry compared[j] of a result against entry references[j].
struct Pairs {
  uvec compared;
  uvec references;
  std::vector<std::string> names;
};

// Each entry of the other groups with the same entry of group number `reference`. Without
// groups, the other entries with that one.
Pairs pairs_of(const Result& result, Comparison type, int64_t reference);

Result compare(const Result& result, Comparison type, const Pairs& pairs);

}  // namespace blb
