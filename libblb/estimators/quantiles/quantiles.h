// R's type 7 quantiles, with a weight counting as that many copies of its row.
#pragma once

#include "estimators/estimator.h"

namespace blb {

struct QuantileEstimator : Estimator {
  std::vector<double> probabilities;
  bool labelled = true;  // entries are named by probability as well as by column

  std::vector<std::string> entry_names(const Schema& schema) const override;
  std::unique_ptr<SubsetFit> fit_subset(const SubsetData& data) const override;
  Capabilities capabilities() const override;
  FullFit fit_full_data(const FullData& data) const override;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.probabilities, self.labelled);
  }
};

}  // namespace blb
