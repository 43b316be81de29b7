#pragma once

#include "estimators/glm/glm.h"

namespace blb {

std::unique_ptr<SubsetFit> fit_glm_subset(const GlmEstimator& estimator, const SubsetData& data);

}  // namespace blb
