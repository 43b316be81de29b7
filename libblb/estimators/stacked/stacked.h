// Estimates that take several steps: GLMs, and then averages of what they predict. Together these
// solve one stack of estimating equations, and every resample solves all of it.
#pragma once

#include "estimators/stacked/stack.h"

namespace blb {

struct StackedEstimator : Estimator {
  Recipe recipe;
  // These two are what subsets take over from the full data.
  std::vector<SharedEstimator> fitters;
  std::optional<FullStack> full;

  std::vector<std::string> entry_names(const Schema& schema) const override {
    return recipe.names(schema);
  }
  std::unique_ptr<SubsetFit> fit_subset(const SubsetData& data) const override;
  Traits traits() const override;
  std::shared_ptr<const Pass> first_pass(bool estimating,
                                         const Shortcuts& shortcuts) const override;
  FullFit fit_full_data(const FullData& data) const override;
  void validate(const Schema& schema) const override;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.recipe, self.fitters, self.full);
  }
};

// Sets the z tests. Those of ratios, which are marked by 1s, are against 1.
void test_ratios(const uvec& ratios, Result& result);

}  // namespace blb
