// A classifier's metrics are functions of one table: the weight of the negatives (row 0) and of the
// positives (row 1) at each value of a column, ascending. A predicted class has the values 0 and 1.
#pragma once

#include <cstdint>

#include "linalg/armadillo.h"

namespace blb {

enum class Metric : uint8_t { kAuc, kAveragePrecision, kPrecision, kRecall, kF1 };

inline bool is_ranking(Metric metric) { return metric <= Metric::kAveragePrecision; }

// NaN where a denominator is zero.
double metric_of(Metric metric, const mat& table);
// Its derivative in each cell of the table.
mat metric_derivatives(Metric metric, const mat& table);

// The same for a ranking metric, a value at a time, so that the table need not be held.
class RankWalk {
 public:
  RankWalk(Metric metric, double negatives, double positives)
      : metric_(metric), negatives_(negatives), positives_(positives) {}

  // Passes the next value, and returns its derivatives but for what finish() takes off.
  arma::vec2 step(double negative, double positive);
  // Once all are passed.
  double metric() const { return sum_ / positives_; }
  void finish(mat& derivatives) const;

 private:
  Metric metric_;
  double negatives_;
  double positives_;
  double negatives_below_ = 0;
  double positives_below_ = 0;
  double sum_ = 0;
  // What one more row above them does to the precision at the positives passed so far.
  double by_negative_ = 0;
  double by_positive_ = 0;
};

}  // namespace blb
