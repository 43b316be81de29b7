// The statistic's own full-data fit to each group, in passes that the groups share.
#pragma once

#include "estimators/groups/grouped.h"

namespace blb {

struct GroupFit {
  int64_t rows = 0;
  double observations = 0;
  UnitCounts units;
  // Its units in a subset that is drawn by influence, and whether that is far more than its share.
  int64_t b = 0;
  bool raised = false;
  std::optional<FullFit> fit;  // empty with fewer than two observations

  bool usable() const { return fit && fit->refusal.empty(); }
};

std::vector<GroupFit> fit_groups(const GroupedEstimator& estimator, const FullData& data);

}  // namespace blb
