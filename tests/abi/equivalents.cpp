// Two ways to ask for the same thing give the same result.
#include "checks.h"

namespace host {

TEST_CASE("a many-level factor, times a covariate or nearly collinear, is its dense columns") {
  constexpr int64_t kLevels = 9;
  const Rows rows(900, BLB_GAUSSIAN);
  std::vector<int32_t> codes(rows.n);
  Values near_level(rows.n);
  Values indicators(rows.n * kLevels, 0);
  Values slopes = indicators;
  for (int64_t i = 0; i < rows.n; ++i) {
    codes[i] = static_cast<int32_t>(i % kLevels);
    near_level[i] = (codes[i] == 2 ? 1 : 0) + 1e-5 * rows.x[rows.n + i];
    indicators[codes[i] * rows.n + i] = 1;
    slopes[codes[i] * rows.n + i] = rows.x[i];
  }
  const auto add = [](const Table& table, const Values& values, int64_t columns) {
    ok(blb_table_add_matrix(table.get(), values.data(), columns, BLB_COLUMN_MAJOR, 0));
  };
  const auto fit = [&](const Table& table) {
    ok(blb_table_set_values(table.get(), BLB_RESPONSE, rows.y.data(), nullptr));
    return run(table, glm(BLB_GAUSSIAN), options_for(2, 10));
  };
  for (const bool interacted : {true, false}) {
    const Table sparse = create<blb_table>(blb_table_create, rows.n);
    const Table dense = create<blb_table>(blb_table_create, rows.n);
    ok(blb_table_add_factor(sparse.get(), codes.data(), 0, kLevels, nullptr, kLevels));
    add(sparse, interacted ? rows.x : near_level, 1);
    add(dense, interacted ? slopes : indicators, kLevels);
    if (interacted) {
      ok(blb_table_interact(sparse.get(), 2));
    } else {
      add(dense, near_level, 1);
    }
    const Result actual = fit(sparse);
    const Result expected = fit(dense);
    CHECK(distance(array(actual, BLB_ESTIMATE), array(expected, BLB_ESTIMATE)) < 1e-8);
    // A resample is solved to 0.002 standard errors.
    CHECK(distance(array(actual, BLB_STANDARD_ERROR), array(expected, BLB_STANDARD_ERROR)) < 2e-3);
  }
}

TEST_CASE("a rare level fails in the same resamples beside ill-conditioned columns") {
  Rows rows(500, BLB_GAUSSIAN);
  for (int64_t i = 0; i < rows.n; ++i) rows.x[2 * rows.n + i] = i < 2 ? 1 : 0;
  const Options options = options_for(2, 50);
  ok(blb_options_set_method(options.get(), BLB_METHOD_BOOTSTRAP));
  const Values lost = array(run(rows.model(), glm(BLB_GAUSSIAN), options), BLB_RANK_DEFICIENT);
  CHECK(lost[3] > 0);
  for (int64_t i = 0; i < rows.n; ++i) rows.x[i] += 1e5;
  CHECK(array(run(rows.model(), glm(BLB_GAUSSIAN), options), BLB_RANK_DEFICIENT) ==
        Values{0, 0, 0, lost[3]});
}

TEST_CASE("subsampling clusters of two equal rows is subsampling the rows") {
  const Rows rows(500, BLB_GAUSSIAN);
  Rows doubled(1000, BLB_GAUSSIAN);
  for (size_t i = 0; i < doubled.x.size(); ++i) doubled.x[i] = rows.x[i / 2];
  doubled.clusters = runs_of(2, 1000);
  for (const blb_method method : {BLB_METHOD_SUBSAMPLING, BLB_METHOD_B_OUT_OF_N}) {
    const Options options = options_for(2, 10);
    ok(blb_options_set_method(options.get(), method));
    CHECK(distance(array(run(doubled.columns(), statistic(BLB_MEAN), options), BLB_DEVIATIONS),
                   array(run(rows.columns(), statistic(BLB_MEAN), options), BLB_DEVIATIONS)) <
          1e-12);
  }
}

TEST_CASE("the built-in statistics on shards are those on one table") {
  const Rows rows(1000, BLB_GAUSSIAN);
  for (const blb_statistic which : {BLB_VARIANCE, BLB_MEDIAN}) {
    Shards shards(rows, {0, 300, 1000});
    const Result actual = run(shards.source(), statistic(which), options_for(2, 10));
    const Result expected = run(rows.model(), statistic(which), options_for(2, 10));
    for (const blb_array part : {BLB_ESTIMATE, BLB_DEVIATIONS}) {
      CHECK(distance(array(actual, part), array(expected, part)) < 1e-12);
    }
  }
}

TEST_CASE("with one resample in each subset, a measure of quality sees them all at once") {
  const Result result =
      run(Rows(500, BLB_GAUSSIAN).columns(), statistic(BLB_MEAN), options_for(7, 1));
  const blb_quality_fn count = [](void*, const double*, int64_t resamples, int64_t, const double*,
                                  double* quality) {
    *quality = static_cast<double>(resamples);
    return 0;
  };
  double quality = 0;
  ok(blb_result_quality(result.get(), BLB_CENTER_FULL, count, nullptr, &quality, 1));
  CHECK(quality == 7);
}

}  // namespace host
