#pragma once

#include <vector>

#include "data/sample.h"
#include "sampling/rule.h"
#include "sampling/units.h"

namespace blb {

struct Subset {
  Rows rows;
  Units units;
  // Under thinning, each row's chance of being kept, given its cluster. It is 0 for a row that is
  // there only to be summed, and a large cluster may have no row.
  vec share{};
};

// Puts drawn rows in an order that does not depend on how the data were cut up, and weighs them.
// The values come from `table` if it is set, else from the sample. Both must outlive the subset.
Subset assemble_subset(const SamplingRule& rule, int64_t index, const Schema& schema,
                       const Sample& sample, const Table* table);

// The keys of a uniform sample's units, for each stratum of the rule: at least `take` of each.
std::vector<std::vector<uint64_t>> unit_keys(const SamplingRule& rule, int64_t index,
                                             const Sample& sample);

// `rule.strata[].take` units of each stratum of the whole data, weighted up to stand for it.
Subset small_resample(const Subset& whole, const SamplingRule& rule, bool replace, uint64_t key);

}  // namespace blb
