// The variance of a moment by its influence function. Taken on the full data and on each subset, it
// shows when the subsets have missed the few rows that a standard error rests on.
#pragma once

#include <cstdint>

#include "linalg/armadillo.h"

namespace blb {

enum class Moment : uint8_t { kMean, kVariance, kCorrelation, kRatio };

struct MomentInfluence {
  Moment moment = Moment::kMean;
  double total = 1;  // of the weights
  vec mean;          // of each column
  mat products;      // their mean centred squares or products; needed as the moment needs them

  // For each entry of the estimate, the weighted sum of the rows' squared influence.
  vec variance(const mat& values, const vec& weights) const;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.moment, self.total, self.mean, self.products);
  }
};

}  // namespace blb
