// The groups of a subset, each fitted by the statistic: from its rows, or from its clusters' sums.
#pragma once

#include "estimation/cluster_sums.h"
#include "estimators/groups/group_fits.h"

namespace blb {

// What subsets take over from the full data, for each group.
struct GroupFitters {
  std::vector<SharedEstimator> fitters;  // null for one that has no estimate
  vec observations;                      // its rows of positive weight
};

// `known` may be empty for a trial, which may come before the full-data fit.
std::unique_ptr<SubsetFit> fit_groups_of_subset(const SharedEstimator& statistic,
                                                const Groups& groups, const GroupFitters& known,
                                                const SubsetData& data);

// For one group after another: a cluster's weight in it, and then the statistic's own terms.
struct GroupedTerms : ClusterTerms {
  Groups groups;
  uword entries = 0;                                       // of each group
  std::vector<std::shared_ptr<const ClusterTerms>> parts;  // null for a group without an estimate

  // Where each group's terms start, and where the last one's end.
  std::vector<uword> first_terms() const;

  vec binned_weights(uword scores) const override;
  uword width() const override { return first_terms().back(); }
  void add(const Block& block, const RowTargets& targets, Totals* overall,
           Workspace& work) const override;
  std::unique_ptr<SubsetFit> fit_subset(const SubsetData& data,
                                        const SummedSubset& summed) const override;
  void validate(const Schema& schema) const override;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.groups, self.entries, self.parts);
  }
};

// Null unless the fits have terms.
std::shared_ptr<const ClusterTerms> grouped_terms(const Groups& groups,
                                                  const std::vector<GroupFit>& fits, uword entries);

}  // namespace blb
