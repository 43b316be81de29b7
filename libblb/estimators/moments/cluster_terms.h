#pragma once

#include "estimation/cluster_sums.h"
#include "estimators/moments/influence.h"

namespace blb {

// A cluster's MomentSums about the full data's means, which are all that a resample needs of it.
struct MomentTerms : ClusterTerms {
  MomentInfluence full;

  uword width() const override;
  void add(const Block& block, const RowTargets& targets, Totals* overall,
           Workspace& work) const override;
  std::unique_ptr<SubsetFit> fit_subset(const SubsetData& data,
                                        const SummedSubset& summed) const override;
  void validate(const Schema& schema) const override;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.full);
  }
};

}  // namespace blb
