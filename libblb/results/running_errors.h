// Standard errors that grow one resample, or one subset, at a time. Failed entries are left out.
#pragma once

#include "linalg/armadillo.h"

namespace blb {

// Welford's running moments of each column.
struct ColumnMoments {
  explicit ColumnMoments(uword columns);
  explicit ColumnMoments(const mat& values);

  void add(const mat& values);
  // NaN with too few values.
  vec means() const;
  vec errors() const;

  vec count;
  vec mean;
  vec squares;  // about the mean
};

// The root of the mean of the subsets' variances, where a subset counts for the share of its
// resamples that did not fail; or, if pooled, the standard deviation of all resamples.
class RunningErrors {
 public:
  RunningErrors(uword size, bool pooled);

  void add(const mat& deviations);
  vec errors() const;

 private:
  bool pooled_;
  ColumnMoments all_;
  vec variances_;
  vec shares_;
};

}  // namespace blb
