#pragma once

#include "estimators/full_fit.h"
#include "estimators/glm/first_pass.h"

namespace blb {

// The exact fit to all the data, by passes over it.
FullFit fit_glm(const GlmSpec& spec, const GlmSums& sums, const FullData& data);

}  // namespace blb
