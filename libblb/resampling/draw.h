#pragma once

#include "estimation/cluster_sums.h"
#include "influence/importance.h"
#include "results/stopping.h"
#include "sampling/counts.h"
#include "sampling/method.h"
#include "sampling/rule.h"

namespace blb {

// How a subset is resampled.
struct ResampleSettings {
  Method method = Method::kBlb;
  CountLaw law = CountLaw::kMultinomial;
  double block = 1;
  int64_t r = 1;  // the most, if there is a stopping rule
  std::optional<StoppingRule> stopping;
  bool studentize = false;
  double scale = 1;  // the deviations are multiplied by this
  vec center;        // rescaled methods take them from this, unless it is empty
  bool matched = false;

  // One unit drawn from a stratum has no variance of its own. So t values come from multinomial
  // resamples, in which a small stratum loses as much of that as of the deviation's.
  bool studentizes_apart() const { return studentize && corrects_strata(law); }

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.method, self.law, self.block, self.r, self.stopping, self.studentize, self.scale,
            self.center, self.matched);
  }
};

enum class Task : uint8_t {
  kResample,
  kPilot,   // find a start for the full-data fit
  kScreen,  // find the units that the estimator rests on
  kCuts     // split the units drawn into `parts` disjoint subsets
};

// Subsets first, first + 1, ..., and what to do with each.
struct Draw {
  Task task = Task::kResample;
  SamplingRule rule;
  int64_t first = 0;
  int64_t count = 1;
  int64_t parts = 1;
  std::optional<Importance> importance;  // if the rows' influence is known
  ResampleSettings resampling;
  std::shared_ptr<const ClusterSums> cluster_sums;  // if the rule has a thinning

  // Clusters have their own importance in the rule.
  bool needs_row_importance() const {
    return rule.thinning ? rule.thinning->chance > 0 : rule.importance_scale && !rule.clustered;
  }

  // Subsets of all the data share one.
  size_t samples() const { return rule.scheme == Scheme::kWhole ? 1 : static_cast<size_t>(count); }

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.task, self.rule, self.first, self.count, self.parts, self.importance,
            self.resampling, self.cluster_sums);
  }
};

}  // namespace blb
