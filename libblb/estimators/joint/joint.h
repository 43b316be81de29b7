// Several statistics of one table. A subset holds the rows that matter to any of them, and one
// resample serves them all, so their replicates are joint.
#pragma once

#include "estimation/estimator.h"
#include "estimators/joint/joint_subset.h"

namespace blb {

struct JointEstimator : Estimator {
  std::vector<JointPart> parts;

  std::vector<std::string> entry_names(const Schema& schema) const override;
  std::unique_ptr<SubsetFit> fit_subset(const SubsetData& data) const override;
  Traits traits() const override;
  std::shared_ptr<const Pass> first_pass(bool estimating,
                                         const Shortcuts& shortcuts) const override;
  FullFit fit_full_data(const FullData& data) const override;
  void validate(const Schema& schema) const override;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.parts);
  }
};

}  // namespace blb
