#pragma once

#include "results/result.h"

namespace blb {

// Moves the deviations by one linear map, so that their covariance is `wanted`. They keep their
// shapes, and get normal noise in any direction in which they do not vary. An entry whose wanted
// variance is NaN stays as it is.
void recolour(const mat& wanted, Result& result);

// Multiplies each entry's deviations by its factor.
void rescale(const vec& factors, Result& result);

}  // namespace blb
