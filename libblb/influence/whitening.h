#pragma once

#include "linalg/armadillo.h"

namespace blb {

// Coordinates in which the summed scores of an ordinary bootstrap's resample have unit covariance.
class Whitening {
 public:
  // `covariance` is that of the sum. A direction is left out where it is only rounding beside
  // `squares`, its diagonal before any centring.
  Whitening(const mat& covariance, const vec& squares);

  uword rank() const { return transform_.n_cols; }
  uword scores() const { return scores_; }
  // From a row of scores each to one of rank() values.
  mat operator()(const mat& sums) const { return sums.cols(kept_) * transform_; }

 private:
  uword scores_;
  uvec kept_;
  mat transform_;
};

}  // namespace blb
