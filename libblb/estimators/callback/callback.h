// The caller's own estimator.
#pragma once

#include "estimation/caller.h"

namespace blb {

// Only its size travels in a plan, so a worker needs its own.
struct CallbackEstimator : CallerEstimator {
  int64_t size = 0;
  // Throws if the caller's function fails.
  std::function<void(void* state, const SubsetView&, const double* weights, double* estimate)>
      estimate;
  bool any_rows = false;  // as in Traits, and also some twice
  // The extra columns that hold each row's influence: on the entries if it is exact, or else on
  // values that they depend on.
  std::vector<std::string> influence;
  bool exact_influence = false;

  std::vector<std::string> entry_names(const Schema& schema) const override;
  std::unique_ptr<SubsetFit> fit_subset(const SubsetData& data) const override;
  Traits traits() const override;
  std::shared_ptr<const Pass> first_pass(bool estimating,
                                         const Shortcuts& shortcuts) const override;
  FullFit fit_full_data(const FullData& data) const override;
  SharedEstimator on_worker(const SharedEstimator& given) const override;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.size);
  }
};

}  // namespace blb
