#pragma once

#include "estimation/subset_fit.h"
#include "estimators/glm/starting_point.h"

namespace blb {

// Without a starting point, the subset decides its own aliasing and finds a start for itself.
std::unique_ptr<SubsetFit> fit_glm_subset(const GlmSpec& spec,
                                          const std::optional<GlmStartingPoint>& from,
                                          const SubsetData& data);

}  // namespace blb
