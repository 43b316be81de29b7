// How influence sampling raises the probabilities of the rows that a standard error rests on.
#pragma once

#include "influence/influence.h"

namespace blb {

// As a pass, it sums importance over each cluster.
struct Importance : Pass {
  std::shared_ptr<const Influence> influence;
  vec variance;  // of each entry on the full data, taking rows as independent; NaN if it has none

  vec of(const Block& block, Workspace& work, const RowScreen& screen = nullptr) const {
    return influence->importance(block, variance, screen, work);
  }
  void add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const override;
  void validate(const Schema& schema) const override;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.influence, self.variance);
  }
};

// A unit's probability is at least this times its importance, where `rank` entries are estimated.
double importance_scale_for(int64_t b, uword rank);

}  // namespace blb
