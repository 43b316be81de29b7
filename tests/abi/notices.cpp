// Settings that give a result, but one that is not to be trusted as it stands.
#include "checks.h"

namespace host {
namespace {

bool has_notice(const Result& result, blb_notice wanted, const char* words) {
  for (const auto& [kind, notice] : notices(result)) {
    if (kind == wanted && notice.text.find(words) != std::string::npos) return true;
  }
  return false;
}

Result means_of(const Rows& rows, const Options& options) {
  return run(rows.columns(), statistic(BLB_MEAN), options);
}

}  // namespace

TEST_CASE("too few resamples, units in a stratum or blocks are each named") {
  Rows rows(1000, BLB_GAUSSIAN);
  CHECK(integer(means_of(rows, options_for(4, 50)), BLB_NOTICES) == 0);
  CHECK(has_notice(means_of(rows, options_for(1, 1)), BLB_NOTICE_UNASSESSABLE, "One resample"));
  const Options blocks = options_for(4, 50);
  ok(blb_options_set_block(blocks.get(), 40));
  CHECK(has_notice(run(rows.columns(), statistic(BLB_MEDIAN), blocks), BLB_NOTICE_SMALL_B,
                   "fewer than 10 blocks"));
  rows.strata = runs_of(5, 1000);
  CHECK(integer(means_of(rows, options_for(4, 50)), BLB_NOTICES) == 0);
  const Options rescaled = options_for(4, 50);
  ok(blb_options_set_method(rescaled.get(), BLB_METHOD_B_OUT_OF_N));
  CHECK(has_notice(means_of(rows, rescaled), BLB_NOTICE_FEW_CLUSTERS, "strata are too small"));
  rows.strata[0] = -1;
  rows.x[0] = 100;
  CHECK(has_notice(means_of(rows, options_for(4, 50)), BLB_NOTICE_FEW_CLUSTERS,
                   "A stratum has only one row"));
}

TEST_CASE("a search that ends at its cap says so, and a function of the result repeats it") {
  Rows rows(5000, BLB_GAUSSIAN);
  const Options precise = options_for(2, 10);
  ok(blb_options_set_sampling(precise.get(), BLB_SAMPLING_UNIFORM));
  ok(blb_options_set_precision(precise.get(), 1e-3));
  ok(blb_options_set_caps(precise.get(), 10, 12));
  CHECK(has_notice(means_of(rows, precise), BLB_NOTICE_CAP_REACHED,
                   "cap of 12 with a Monte Carlo error above 0.001"));

  // No subset that fits in memory is likely to hold the outlier, so b never settles.
  rows.x[0] = 1000;
  const Options searching = options_for(2, 10);
  ok(blb_options_set_sampling(searching.get(), BLB_SAMPLING_UNIFORM));
  ok(blb_options_set_b(searching.get(), BLB_AUTO));
  ok(blb_options_set_memory_limit(searching.get(), 40000));
  const Result result = means_of(rows, searching);
  CHECK(has_notice(result, BLB_NOTICE_CAP_REACHED,
                   "b reached 500, the most that fits in the memory limit"));
  const blb_transform_fn second = [](void*, const double* estimate, int64_t, double* value) {
    *value = estimate[1];
    return 0;
  };
  CHECK(has_notice(
      create<blb_result>(blb_result_transform, result.get(), second, nullptr, 1, nullptr),
      BLB_NOTICE_CAP_REACHED, "b reached 500"));
}

}  // namespace host
