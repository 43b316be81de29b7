#pragma once

#include "data/block.h"
#include "data/group_sums.h"

namespace blb {

// Counts the units of the data: its clusters if it has any, else its rows.
class UnitCounts {
 public:
  // `block` holds labels for `rows` rows.
  void add(const Block& block, uword rows);
  void merge(const UnitCounts& other);
  // Once all rows are in.
  void finish();

  int64_t units(int64_t rows) const;
  // The units of each stratum; empty if there are no strata.
  const GroupSums& strata() const { return strata_; }
  // The units in a subset drawn with the rows' own inclusion probabilities, on average.
  double expected_units() const { return probabilities_; }

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.clusters_, self.strata_, self.stratified_, self.probabilities_);
  }

 private:
  GroupSums clusters_;
  GroupSums strata_;
  bool stratified_ = false;
  double probabilities_ = 0;
};

}  // namespace blb
