#pragma once

#include "engine/dataset.h"

namespace blb {

// Subsets of one size, ready to be drawn.
struct SubsetSetup {
  SharedEstimator estimator;
  Draw draw;
  double subset_units = 0;  // expected, or a little more
  int64_t most_subsets = 0;
};

// Turns the options into a way of drawing and resampling. The arguments must outlive it.
class Designer {
 public:
  Designer(Dataset& data, const Options& options, const FullFit& fit);

  Sampling sampling() const { return sampling_; }
  SubsetSetup set_up(int64_t b);

 private:
  ResampleSettings resampling(int64_t b) const;
  Scheme scheme(int64_t b) const;
  void cut_into_parts(int64_t b, SubsetSetup& setup);
  void weigh_by_importance(int64_t b, SubsetSetup& setup);

  Dataset& data_;
  const Options& options_;
  const FullFit& fit_;
  Sampling sampling_;
  GroupSums cluster_importance_;
};

}  // namespace blb
