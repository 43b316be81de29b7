// R's type 7 quantiles, with a weight counting as that many copies of its row.
#pragma once

#include "estimation/estimator.h"
#include "estimators/quantiles/selection.h"

namespace blb {

struct QuantileEstimator : Estimator {
  std::vector<double> probabilities;
  bool labelled = true;  // entries are named by probability as well as by column
  // What subsets take over from the full data.
  double weight_scale = 1;
  double total = 0;
  std::vector<Brackets>
      brackets;  // of each column, around its quantiles; empty unless they are to anchor

  std::vector<std::string> entry_names(const Schema& schema) const override;
  std::unique_ptr<SubsetFit> fit_subset(const SubsetData& data) const override;
  Traits traits() const override {
    Traits offered = Traits::fitted();
    offered.discrete = true;
    return offered;
  }
  FullFit fit_full_data(const FullData& data) const override;
  void validate(const Schema& schema) const override;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.probabilities, self.labelled, self.weight_scale, self.total, self.brackets);
  }
};

}  // namespace blb
