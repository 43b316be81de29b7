// One pass over the data for all groups.
#pragma once

#include <string>
#include <vector>

#include "estimation/groups.h"

namespace blb {

// Carries out a pass of its own on each group, whose totals are the part of that number.
struct GroupPass : Pass {
  std::string extra;
  std::vector<std::shared_ptr<const Pass>> passes;  // null for a group that has none
  bool counting = false;

  // For each group: its rows, and the three sums of WeightSums.
  static mat& sizes(Totals& totals, uword groups) { return totals.sum(0, 4, groups); }
  static LabelSums& cluster_sizes(Totals& totals, uword group) {
    return totals.label_sums(group, LabelSums(1));
  }

  void add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const override;
  uword summed_values(const Schema& schema) const override;
  void validate(const Schema& schema) const override;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.extra, self.passes, self.counting);
  }
};

}  // namespace blb
