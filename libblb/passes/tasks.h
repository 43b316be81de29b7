// Carries out a plan's task on subsets that have been drawn.
#pragma once

#include "data/sample.h"
#include "passes/plan.h"
#include "platform/context.h"
#include "resampling/screening.h"
#include "results/result.h"

namespace blb {

// The answer for one subset: the member that the task is about.
struct TaskResult {
  int64_t index = 0;
  SubsetResult result;
  WarmStart pilot;
  std::vector<std::vector<uint64_t>> cuts;  // for each stratum
  Screened screened;
  Probes probes;  // these come with the result

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.index, self.result, self.pilot, self.cuts, self.screened, self.probes);
  }
};

// Subset number `index` of a plan that has a shape and a draw. Its values are in `table` if that is
// set, else in the sample.
TaskResult run_task(const Plan& plan, const Estimator& estimator, int64_t index,
                    const Sample& sample, const Table* table, Context& context);

// All of the plan's subsets. Each sample is freed once used.
std::vector<TaskResult> run_tasks(const Plan& plan, std::vector<Sample> samples, const Table* table,
                                  Context& context);

}  // namespace blb
