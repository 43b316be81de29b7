#pragma once

#include "results/result.h"

namespace blb {

struct WaldTest {
  double statistic = kNaN;  // if the covariance is unknown or singular
  double p_value = kNaN;
  bool inflated = false;  // by the noise that few resamples leave in the covariance
};

// That `contrasts` times the estimate are `nulls`, given that the first `given` of them are.
WaldTest wald_test(const Result& result, const mat& contrasts, uword given, const vec& nulls,
                   const mat& covariance);

}  // namespace blb
