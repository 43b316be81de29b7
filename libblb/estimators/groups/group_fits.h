// An estimator's own fit to each group of the full data.
#pragma once

#include "estimation/estimator.h"
#include "estimators/groups/group_pass.h"

namespace blb {

struct GroupFit {
  int64_t rows = 0;
  double observations = 0;
  UnitCounts units;
  // Its units in a subset that is drawn by influence, and whether that is far more than its share.
  int64_t b = 0;
  bool raised = false;
  std::shared_ptr<const FullFit> fit;  // null with fewer than two observations
  Assessment assessment;

  bool usable() const { return fit && fit->refusal.empty(); }
};

// `extra` numbers the groups, of which there are `count`. The fits have no assessments yet.
std::vector<GroupFit> fit_groups(const Estimator& each, const std::string& extra, uword count,
                                 const FullData& data);

std::vector<GroupFit> assess_groups(std::vector<GroupFit> groups, const std::string& extra,
                                    uword entries, const FullData& data);

}  // namespace blb
