#pragma once

#include <algorithm>
#include <cmath>

namespace blb {

// A quantile lies `share` of the way from the value of one rank, counted from 0, to the next. The
// value of a rank is the first whose cumulative weight is above it.
struct QuantilePosition {
  // Fractional weights add up to a whole number only within rounding. A total is rounded to this
  // fraction of a row, and a rank counts as reached within the slack.
  static constexpr double kTotalSteps = 1024;
  static constexpr double kSlack = 1e-6;

  QuantilePosition(double probability, double total) {
    const double last = std::round(total * kTotalSteps) / kTotalSteps - 1;
    const double rank = std::floor(last * probability);
    share = last * probability - rank;
    low = rank + kSlack;
    high = std::min(rank + 1, last) + kSlack;
  }

  double between(double at_low, double at_high) const {
    return share > 0 && at_high != at_low ? (1 - share) * at_low + share * at_high : at_low;
  }

  double low;
  double high;
  double share;
};

}  // namespace blb
