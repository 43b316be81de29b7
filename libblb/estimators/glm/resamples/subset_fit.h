#pragma once

#include <memory>

#include "estimators/subset_data.h"
#include "estimators/subset_fit.h"

namespace blb {

// Without a starting_point, the subset settles aliasing and finds a start for itself.
std::unique_ptr<SubsetFit> bind_glm(const GlmSpec& spec, const SubsetData& data);

// The subset's fit, which is empty if any part of it failed.
WarmStart fit_pilot(const GlmSpec& spec, const SubsetData& data);

}  // namespace blb
