#pragma once

#include "linalg/armadillo.h"
#include "support/numeric.h"

// The largest magnitude. Armadillo's max() skips NaN, so a check on it would pass where every value
// failed; this is NaN then, and where there are no values, which fails any comparison.
inline double largest(const arma::mat& values) {
  return values.is_empty() || values.has_nan() ? blb::kNaN : arma::abs(values).max();
}
