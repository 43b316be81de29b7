#pragma once

#include "estimators/full_fit.h"

namespace blb {

// The exact fit to all the data, by passes over it.
FullFit fit_glm(const GlmSpec& spec, const GlmSums& data_sums, const FullData& data);

}  // namespace blb
