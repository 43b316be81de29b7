// Small serialised results and messages of every kind.
#ifndef BLB_TESTS_HOST_SAMPLES_H
#define BLB_TESTS_HOST_SAMPLES_H

#include <map>
#include <string>

#include "callbacks.h"
#include "effects.h"
#include "shards.h"

namespace host {

using Samples = std::map<std::string, Bytes>;

// "glm" has studentized errors, controls, an aliased column and a notice. With the effects of
// "absorbed", the groups of "groups" and the tests of "ratios", the noise of "parts" and the
// reports of "treatment", that is every part of the format.
inline Samples sample_results() {
  Rows rows(120, BLB_BINOMIAL);
  rows.clusters = runs_of(12, rows.n);
  const Table table = rows.model();
  ok(blb_table_add_matrix(table.get(), rows.x.data(), 1, BLB_COLUMN_MAJOR, 0));
  const Options options = options_for(2, 15, 1);
  ok(blb_options_set_studentize(options.get(), 1));
  const Options widths_only = options_for(2, 5, 1);
  ok(blb_options_set_skip_estimate(widths_only.get(), 1));
  const Result groups = run(rows_in_arms(120).columns(), by_arm(statistic(BLB_VARIANCE)), options);
  const Result ratios =
      create<blb_result>(blb_result_compare, groups.get(), BLB_COMPARISON_RATIO, 0);
  const Rows many(6000, BLB_GAUSSIAN);
  auto mean = [&](const Set& set) { return mean_on(many.y, set); };
  const Rows study = study_rows(120, BLB_GAUSSIAN);
  const Result effect = run(study.model(), treatment(BLB_GAUSSIAN, BLB_ADJUSTMENT_AIPW), options);
  return {{"treatment", serialize(effect.get())},
          {"parts", serialize(run(many.columns(), of_rows(mean), options).get())},
          {"groups", serialize(groups.get())},
          {"ratios", serialize(ratios.get())},
          {"glm", serialize(run(table, glm(BLB_BINOMIAL), options).get())},
          {"absorbed", serialize(run(panel_rows(6).model(), glm(BLB_GAUSSIAN), options).get())},
          {"mean", serialize(run(rows.columns(), statistic(BLB_MEAN), widths_only).get())}};
}

inline Samples sample_messages() {
  const Rows rows(60, BLB_GAUSSIAN);
  Shards shards(rows, {0, 40, 60});
  const Options options = options_for(2, 5, 1);
  ok(blb_options_set_b(options.get(), 20));
  run(shards.source(), glm(BLB_GAUSSIAN), options);
  Rows clustered(400, BLB_BINOMIAL);
  clustered.clusters = runs_of(50, clustered.n);
  Shards summing(clustered, {0, 150, 400});
  run(summing.source(), glm(BLB_BINOMIAL), options_for(2, 5, 1));
  const Rows arms = rows_in_arms(60);
  Shards grouping(arms, {0, 40, 60});
  run(grouping.source(), by_arm(statistic(BLB_MEDIAN)), options);
  const double tau = 0.5;
  Shards banding(rows, {0, 40, 60});
  run(banding.source(), create<blb_estimator>(blb_estimator_quantile_regression, &tau, 1), options);
  const Rows study = study_rows(60, BLB_GAUSSIAN);
  Shards stacking(study, {0, 40, 60});
  run(stacking.source(), treatment(BLB_GAUSSIAN, BLB_ADJUSTMENT_AIPW), options);
  Shards instrumenting(study, {0, 40, 60});
  run(instrumenting.source(), instruments(), options);
  return {{"stack-plan", stacking.last_plan},
          {"instrument-plan", instrumenting.last_plan},
          {"group-plan", grouping.last_plan},
          {"group-sum", grouping.last_sum},
          {"band-plan", banding.last_plan},
          {"plan", shards.last_plan},
          {"cluster-plan", summing.last_plan},
          {"sum", shards.last_sum},
          {"draw", shards.last_draw},
          {"subset", shards.last_subset},
          {"replicates", shards.last_replicates}};
}

}  // namespace host

#endif
