#pragma once

#include "linalg/armadillo.h"
#include "support/error.h"

namespace blb {

// Coordinates in which the summed scores of an ordinary bootstrap's resample have unit covariance.
class Whitening {
 public:
  Whitening() = default;
  // `covariance` is that of the sum. A direction is left out where it is only rounding beside
  // `squares`, its diagonal before any centring.
  Whitening(const mat& covariance, const vec& squares);

  uword rank() const { return transform_.n_cols; }
  uword scores() const { return scores_; }
  // From a row of scores each to one of rank() values.
  mat operator()(const mat& sums) const { return sums.cols(kept_) * transform_; }
  // Each row's share of the variance, over all directions.
  vec shares(const mat& sums) const { return arma::mean(arma::square((*this)(sums)), 1); }

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.scores_, self.kept_, self.transform_);
    require_intact(arma::all(self.kept_ < self.scores_) &&
                   self.kept_.n_elem == self.transform_.n_rows);
  }

 private:
  uword scores_ = 0;
  uvec kept_;
  mat transform_;
};

}  // namespace blb
