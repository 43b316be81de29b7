// Settings and data that only a whole run can judge.
#include "checks.h"

namespace host {

TEST_CASE("settings that do not suit the data are refused with their value") {
  const Rows rows(300, BLB_GAUSSIAN);
  const Options options = options_for(5, 10);
  Estimator estimator = glm(BLB_GAUSSIAN);
  const char* words = "";

  SUBCASE("b above n") {
    ok(blb_options_set_b(options.get(), 301));
    words = "301";
  }
  SUBCASE("b no larger than p") {
    ok(blb_options_set_b(options.get(), 4));
    words = "4";
  }
  SUBCASE("more disjoint subsets than fit") {
    ok(blb_options_set_b(options.get(), 61));
    ok(blb_options_set_sampling(options.get(), BLB_SAMPLING_DISJOINT));
    words = "61";
  }
  SUBCASE("b for the ordinary bootstrap") {
    ok(blb_options_set_b(options.get(), 100));
    ok(blb_options_set_method(options.get(), BLB_METHOD_BOOTSTRAP));
    words = "bootstrap";
  }
  SUBCASE("counts without weights") {
    ok(blb_options_set_freq(options.get(), 1));
    words = "no weights";
  }
  SUBCASE("a negative binomial without its shape") {
    estimator = glm(BLB_NEGATIVE_BINOMIAL);
    words = "theta";
  }
  SUBCASE("a given estimate of another length") {
    const double estimate[] = {1, 2};
    estimator = mean_callback();
    ok(blb_options_set_estimate(options.get(), estimate, 2));
    words = "estimate";
  }
  SUBCASE("too few names") {
    const char* const name[] = {"only"};
    ok(blb_estimator_set_names(estimator.get(), name, 1));
    words = "names";
  }
  check_fails(try_run(rows.model(), estimator, options), BLB_ERROR_ARGUMENT, words);
}

TEST_CASE("bad values are refused by the name of their column") {
  Rows rows(300, BLB_BINOMIAL);
  const Table table = rows.model();
  const char* const columns[] = {"one", "age", "dose", "mass"};
  ok(blb_table_set_names(table.get(), columns, 4));
  Values weights(rows.n, 1);
  ok(blb_table_set_values(table.get(), BLB_WEIGHTS, weights.data(), "exposure"));
  const char* words = "";

  SUBCASE("an infinite covariate") {
    rows.x[rows.n + 17] = INFINITY;
    words = "dose";
  }
  SUBCASE("a missing covariate in the last row") {
    rows.x.back() = NAN;
    words = "mass";
  }
  SUBCASE("a response outside the family's range") {
    rows.y[5] = 2;
    words = "outcome";
  }
  SUBCASE("a negative weight") {
    weights[299] = -1;
    words = "exposure";
  }
  check_fails(try_run(table, glm(BLB_BINOMIAL), options_for(2, 10)), BLB_ERROR_DATA, words);
}

TEST_CASE("a table that cannot be resampled is refused") {
  const Rows rows(50, BLB_GAUSSIAN);
  const Options options = options_for(2, 10);
  for (const int64_t n : {0, 1}) {
    check_fails(try_run(rows.columns(0, n), statistic(BLB_MEAN), options), BLB_ERROR_DATA, "row");
  }
  CHECK(try_run(rows.columns(), glm(BLB_GAUSSIAN), options).mentions("response"));
  CHECK(try_run(rows.columns(), statistic(BLB_RATIO), options).mentions("column"));
}

TEST_CASE("a factor code outside its levels is refused, not used as an index") {
  const Rows rows(50, BLB_GAUSSIAN);
  for (const int32_t stray : {0, 3, INT32_MIN, INT32_MAX}) {
    std::vector<int32_t> codes(rows.n, 1);
    codes[7] = 2;
    codes[49] = stray;
    const Outcome outcome = outcome_of([&] {
      const Table table = rows.model();
      ok(blb_table_add_factor(table.get(), codes.data(), 1, 2, nullptr, 1));
      run(table, glm(BLB_GAUSSIAN), options_for(2, 10));
    });
    check_fails(outcome, BLB_ERROR_DATA);
  }
}

TEST_CASE("work past a limit is refused before any estimate is made") {
  const Rows rows(300, BLB_GAUSSIAN);
  int calls = 0;
  auto counted = [&](const blb_subset*, const double*, double*) { return ++calls; };
  const auto attempt = [&](int64_t size, const Options& options) {
    return outcome_of([&] { run(rows.model(), callback(counted, size), options); });
  };

  check_fails(attempt(10, options_for(100000, 100000)), BLB_ERROR_LIMIT, "B");
  check_fails(attempt(10, options_for(INT64_MAX, INT64_MAX)), BLB_ERROR_LIMIT);
  check_fails(attempt(INT64_MAX, options_for(2, 10)), BLB_ERROR_LIMIT);
  const Options tight = options_for(20, 1000);
  ok(blb_options_set_memory_limit(tight.get(), 100000));
  check_fails(attempt(10, tight), BLB_ERROR_LIMIT);
  CHECK(calls == 0);
}

TEST_CASE("an interaction with too many columns is refused before it is built") {
  const int32_t codes[] = {0, 1};
  const Table table = create<blb_table>(blb_table_create, 2);
  for (int i = 0; i < 8; ++i) ok(blb_table_add_factor(table.get(), codes, 0, 500, nullptr, 500));
  CHECK(blb_table_interact(table.get(), 8) == BLB_ERROR_LIMIT);
}

}  // namespace host
