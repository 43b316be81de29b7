#pragma once

#include "estimation/estimator.h"
#include "mestimation/equations.h"
#include "support/registry.h"

namespace blb {

// Solves any equations from zeros. Their resamples are anchored, fitted by the chord method and
// matched, and large clusters are resampled by their sums.
struct EquationEstimator : Estimator {
  std::shared_ptr<const Equations> equations;
  std::optional<FullRoot> root;  // what subsets take over from the full data

  std::vector<std::string> entry_names(const Schema& schema) const override {
    return equations->names(schema);
  }
  std::unique_ptr<SubsetFit> fit_subset(const SubsetData& data) const override;
  Traits traits() const override;
  FullFit fit_full_data(const FullData& data) const override;
  void validate(const Schema& schema) const override;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.equations, self.root);
  }
};

void register_equations(Registry& classes);

}  // namespace blb
