// The caller's own estimating equations. They never travel in a plan, since their table is in
// memory.
#pragma once

#include "estimators/equations/full_root.h"

namespace blb {

struct EquationEstimator : Equations {
  const Table* table = nullptr;                   // that of the run
  std::shared_ptr<const SolvedEquations> solved;  // what subsets take over from the full data

  std::vector<std::string> entry_names(const Schema& /*schema*/) const override {
    return numbered_names(static_cast<int64_t>(start.n_elem));
  }
  std::unique_ptr<SubsetFit> fit_subset(const SubsetData& data) const override;
  Traits traits() const override;
  FullFit fit_full_data(const FullData& data) const override;
};

}  // namespace blb
