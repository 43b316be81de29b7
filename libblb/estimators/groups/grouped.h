// An estimate for each group of rows. One resample of all the rows serves every group, so the
// estimates are joint, and a cluster may have rows in several.
#pragma once

#include "estimation/estimator.h"
#include "estimators/groups/group_subset.h"

namespace blb {

struct GroupedEstimator : Estimator, GroupFitters {
  SharedEstimator statistic;
  std::string extra;  // the name of the column that numbers the groups
  std::vector<std::string> groups;

  std::vector<std::string> entry_names(const Schema& schema) const override;
  std::unique_ptr<SubsetFit> fit_subset(const SubsetData& data) const override;
  Traits traits() const override;
  std::shared_ptr<const Pass> first_pass(bool estimating,
                                         const Shortcuts& shortcuts) const override;
  FullFit fit_full_data(const FullData& data) const override;

  void validate(const Schema& schema) const override;
  SharedEstimator on_worker(const SharedEstimator& given) const override;

  Groups groups_in(const Schema& schema) const {
    return {schema.required_extra(extra), static_cast<uword>(groups.size())};
  }

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.statistic, self.extra, self.groups, self.fitters, self.observations);
  }
};

}  // namespace blb
