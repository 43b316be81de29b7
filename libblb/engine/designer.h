#pragma once

#include "engine/dataset.h"

namespace blb {

// Subsets of one size, ready to be drawn.
struct SubsetSetup {
  Draw draw;
  double subset_units = 0;  // expected, or a little more
  int64_t most_subsets = 0;
};

// Throws unless subsets of b units suit the data, the estimator and the memory limit.
void check_b(int64_t b, const Dataset& data, const Estimator& estimator, const Options& options);
// As set or by default, or where a search starts.
int64_t first_b(const Dataset& data, const Options& options, uword entries);
// The largest that a search may try.
int64_t largest_b(const Dataset& data, const Options& options);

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
