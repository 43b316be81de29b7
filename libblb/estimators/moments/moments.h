// Weighted sums, and their functions: means, variances, correlations and ratios.
#pragma once

#include "estimation/estimator.h"
#include "estimators/moments/influence.h"

namespace blb {

struct MomentEstimator : Estimator {
  explicit MomentEstimator(Moment which = Moment::kMean) : moment(which) {}

  Moment moment;
  double weight_scale = 1;  // as in FullData

  std::vector<std::string> entry_names(const Schema& schema) const override;
  std::unique_ptr<SubsetFit> fit_subset(const SubsetData& data) const override;
  Traits traits() const override {
    Traits offered = Traits::fitted();
    offered.grows_with_rows = moment == Moment::kSum;
    return offered;
  }
  std::shared_ptr<const Pass> first_pass(bool estimating,
                                         const Shortcuts& shortcuts) const override;
  FullFit fit_full_data(const FullData& data) const override;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.moment, self.weight_scale);
  }
};

}  // namespace blb
