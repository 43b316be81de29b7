// How well each column after the first predicts that one, which is 1 for a positive and 0
// otherwise.
#pragma once

#include "estimation/estimator.h"
#include "estimators/metrics/metric.h"

namespace blb {

struct MetricEstimator : Estimator {
  explicit MetricEstimator(Metric which = Metric::kAuc) : metric(which) {}

  Metric metric;

  std::vector<std::string> entry_names(const Schema& schema) const override;
  std::unique_ptr<SubsetFit> fit_subset(const SubsetData& data) const override;
  Traits traits() const override;
  std::shared_ptr<const Pass> first_pass(bool estimating,
                                         const Shortcuts& shortcuts) const override;
  FullFit fit_full_data(const FullData& data) const override;
  void validate(const Schema& /*schema*/) const override { require_intact(metric <= Metric::kF1); }

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.metric);
  }
};

}  // namespace blb
