// Linear quantile regression, solved exactly: all coefficients at the first tau, then at the next.
#pragma once

#include "estimation/estimator.h"
#include "estimators/quantile_regression/resamples.h"

namespace blb {

struct QuantileRegression : Estimator {
  std::vector<double> taus;
  std::optional<FittedPlanes> full;

  std::vector<std::string> entry_names(const Schema& schema) const override;
  std::unique_ptr<SubsetFit> fit_subset(const SubsetData& data) const override;
  Traits traits() const override;
  std::shared_ptr<const Pass> first_pass(bool estimating,
                                         const Shortcuts& shortcuts) const override;
  FullFit fit_full_data(const FullData& data) const override;
  void validate(const Schema& schema) const override;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.taus, self.full);
  }
};

}  // namespace blb
