#pragma once

#include <memory>

#include "estimation/estimator.h"
#include "resampling/draw.h"
#include "results/probes.h"
#include "results/subset_result.h"

namespace blb {

// The inner loop of every method: counts, the estimator, and deviations from the subset's own
// estimate. All arguments must outlive it.
class Resampler {
 public:
  Resampler(const Estimator& estimator, const Draw& draw, const Subset& subset, Monitor& monitor);

  // The resamples of subset number `index`. Adds the work of their matrix products to `flops`.
  SubsetResult run(int64_t index, int threads, double& flops) const;
  Probes probe(int64_t index) const;

 private:
  // The subset has unequal weights, for an estimator that is known only by its values.
  bool guided() const;
  std::unique_ptr<SubsetFit> fit_to(const Subset& subset, bool resampled, bool trial = false) const;
  // Which counts are drawn, how many times, and whether each resample gets a standard error.
  struct Draws {
    const CountSampler* counts;
    ResampleSettings settings;
  };
  Estimates full_size_bundle(const Draws& draws, int64_t index, uword first, uword count) const;
  Estimates small_resample_at(int64_t index, uword replicate) const;
  std::vector<Estimates> run_bundles(const Draws& draws, int64_t index, int threads,
                                     SubsetResult& result) const;
  // Fills in the deviations, and returns their standard errors.
  mat resample(const Draws& draws, int64_t index, int threads, SubsetResult& result,
               double& flops) const;
  void add_asymptotics(int64_t index, mat ratios, SubsetResult& result) const;

  const Estimator& estimator_;
  const Draw& draw_;
  const ResampleSettings& settings_;
  std::optional<SummedSubset> summed_;
  const Subset& subset_;  // its clusters are single rows, if they are summed
  Monitor& monitor_;
  std::unique_ptr<SubsetFit> fit_;  // these three are empty for the rescaled methods
  Units units_;                     // as that fit counts them
  std::optional<CountSampler> counts_;
  vec own_;
};

}  // namespace blb
