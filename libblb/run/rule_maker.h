#pragma once

#include "run/influence_sums.h"
#include "run/large_clusters.h"

namespace blb {

// Subsets of one size, ready to be drawn.
struct SubsetSetup {
  SharedEstimator estimator;
  Draw draw;
  double subset_units = 0;  // expected, or a little more
  int64_t most_subsets = 0;
  const Whitening* matching = nullptr;
};

// Turns the options into a way of drawing and resampling. The arguments must outlive it.
class RuleMaker {
 public:
  RuleMaker(Dataset& data, const Options& options, const AssessedFit& fit,
            const InfluenceSums& sums, uword entries, SummedClusters summed = {});

  Sampling sampling() const { return sampling_; }
  SubsetSetup set_up(int64_t b);

  // These two ask an estimator that is known only by its values which units matter, if that is
  // worth its calls. Later set-ups draw those units more often. Each says if it had to look
  // closely.
  bool screen_before_run(int64_t b);
  // For a run whose subsets disagreed.
  bool screen_after_run(int64_t b);

 private:
  ResampleSettings resampling(int64_t b) const;
  Scheme scheme(int64_t b) const;
  void cut_into_parts(int64_t b, SubsetSetup& setup);
  void weigh_by_importance(int64_t b, SubsetSetup& setup);
  int64_t screening_calls(int64_t b, double budget) const;
  std::vector<Screened> screen(int64_t b, int64_t calls);

  Dataset& data_;
  const Options& options_;
  const AssessedFit& fit_;
  const InfluenceSums& sums_;
  uword entries_;
  Sampling sampling_;
  SummedClusters summed_;
  Tally screened_;
  int64_t screenings_ = 0;
};

}  // namespace blb
