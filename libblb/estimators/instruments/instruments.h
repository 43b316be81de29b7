// Linear models with instruments, by two-stage least squares.
#pragma once

#include "estimation/estimator.h"
#include "estimators/instruments/two_stages.h"

namespace blb {

struct InstrumentEstimator : Estimator {
  InstrumentSpec spec;
  std::optional<TwoStages> full;  // what subsets take over from the full data

  std::vector<std::string> entry_names(const Schema& schema) const override;
  std::unique_ptr<SubsetFit> fit_subset(const SubsetData& data) const override;
  Traits traits() const override;
  std::shared_ptr<const Pass> first_pass(bool estimating,
                                         const Shortcuts& shortcuts) const override;
  FullFit fit_full_data(const FullData& data) const override;
  void validate(const Schema& schema) const override;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.spec, self.full);
  }
};

}  // namespace blb
