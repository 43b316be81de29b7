// Finds the units that an estimator rests on by asking it. Enough subsets to hold every unit are
// each estimated under a few random changes of weight, and a unit that matters shows by how its
// changes move with the estimate.
#pragma once

#include "data/tally.h"
#include "estimation/subset_fit.h"

namespace blb {

// The units of one subset that seem to matter most.
struct Screened {
  std::vector<int64_t> units;
  mat effects;   // of each on each entry
  vec variance;  // of each entry under the changes

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.units, self.effects, self.variance);
  }
};

// On each subset. The fewest find a unit that carries most of a subset's variance, and the most
// tell apart about eight that share it.
constexpr int64_t kFewestScreeningCalls = 13;
constexpr int64_t kMostScreeningCalls = 64;

Screened screen_subset(const SubsetFit& fit, const Subset& subset, int64_t calls, uint64_t key);

// Whether the variances, from the fewest calls, differ as they do where a few units carry them.
bool variances_disagree(const std::vector<Screened>& subsets);

// A probability in subsets of size b, out of n, for each of the units that matter most.
Tally screened_probabilities(const std::vector<Screened>& subsets, uword entries, int64_t calls,
                             int64_t b, int64_t n);

}  // namespace blb
