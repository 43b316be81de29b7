// Influence sampling for callbacks, and weights that count.
#include <atomic>
#include <numeric>

#include "checks.h"

namespace host {
namespace {

// One row in 500 carries nearly all the variance of the last column's mean.
Rows rows_with_outliers() {
  Rows rows(20000, BLB_GAUSSIAN);
  for (int64_t i = 0; i < rows.n; i += 500) rows.x[2 * rows.n + i] *= 100;
  return rows;
}

double error_of_mean(const double* values, int64_t count) {
  const auto n = static_cast<double>(count);
  const double mean = std::accumulate(values, values + count, 0.0) / n;
  double squares = 0;
  for (int64_t i = 0; i < count; ++i) squares += (values[i] - mean) * (values[i] - mean);
  return std::sqrt(squares) / n;
}

// 2,000 resamples leave a Monte Carlo error of 2% here.
void check_error_near(const Result& result, double expected) {
  CHECK(std::abs(array(result, BLB_STANDARD_ERROR).back() / expected - 1) < 0.08);
  CHECK(integer(result, BLB_NOTICES) == 0);
}

}  // namespace

TEST_CASE("a callback gets b rows unless it asks for more") {
  const Rows rows = rows_with_outliers();
  std::atomic<int> other_sizes{0};
  auto watching = [&](const blb_subset* subset, const double* weights, double* estimate) {
    other_sizes += blb_subset_size(subset) != 1000 && blb_subset_size(subset) != rows.n ? 1 : 0;
    return mean_of_last(subset, weights, estimate);
  };
  const Options options = options_for(20, 100);
  ok(blb_options_set_b(options.get(), 1000));
  const Result usual = run(rows.columns(), callback(watching), options);
  CHECK(integer(usual, BLB_USED_SAMPLING) == BLB_SAMPLING_UNIFORM);
  CHECK(notices(usual).count(BLB_NOTICE_UNIFORM_FALLBACK) == 0);
  CHECK(other_sizes == 0);

  const double expected = error_of_mean(&rows.x[2 * rows.n], rows.n);
  const Result flagged = run(rows.columns(), callback(watching, 1, BLB_CALLBACK_ANY_ROWS), options);
  check_error_near(flagged, expected);
  ok(blb_options_set_sampling(options.get(), BLB_SAMPLING_INFLUENCE));
  check_identical(run(rows.columns(), callback(watching), options), flagged);
}

TEST_CASE("guides serve a callback that reads its rows by number") {
  Rows rows = rows_with_outliers();
  const double* values = &rows.x[2 * rows.n];
  auto by_number = [&](const blb_subset* subset, const double* weights, double* estimate) {
    *estimate = 0;
    for (int64_t i = 0; i < blb_subset_size(subset); ++i) {
      *estimate += weights[i] * values[blb_subset_rows(subset)[i]] / static_cast<double>(rows.n);
    }
    return 0;
  };
  Values strided(2 * rows.n, NAN);
  std::vector<int64_t> labels(rows.n);
  for (int64_t i = 0; i < rows.n; i += 500) labels[i] = 7;
  for (int64_t i = 1; i < rows.n; ++i) strided[2 * i] = values[i];
  const Table table = create<blb_table>(blb_table_create, rows.n);
  SUBCASE("numbers") { ok(blb_table_add_guide(table.get(), strided.data(), 2)); }
  SUBCASE("labels") { ok(blb_table_add_guide_labels(table.get(), labels.data())); }
  const Result result =
      run(table, callback(by_number, 1, BLB_CALLBACK_ANY_ROWS), options_for(20, 100));
  check_error_near(result, error_of_mean(values, rows.n));
}

TEST_CASE("a guided callback gives one result on a table, chunks and shards") {
  Rows rows = rows_with_outliers();
  SUBCASE("rows") {}
  SUBCASE("clusters") { rows.clusters = runs_of(7, rows.n); }
  static auto* function = mean_of_last;
  const Estimator mean = callback(function, 1, BLB_CALLBACK_ANY_ROWS);
  const Options options = options_for(10, 200);
  const Values expected = array(run(rows.model(), mean, options), BLB_DEVIATIONS);
  Chunks chunks(rows, 3001);
  CHECK(distance(array(run(chunks.source(), mean, options), BLB_DEVIATIONS), expected) < 1e-10);
  Shards shards(rows, {0, 5000, 5000, 20000});
  shards.callback = mean.get();
  CHECK(distance(array(run(shards.source(), mean, options), BLB_DEVIATIONS), expected) < 1e-10);
}

TEST_CASE("the check of a callback's weights warns, and its failure ends only the check") {
  const Rows rows(5000, BLB_GAUSSIAN);
  bool refusing = false;
  auto by_size = [&](const blb_subset* subset, const double* weights, double* estimate) {
    if (refusing && blb_subset_is_trial(subset) != 0) return blb_fail("too few rows");
    const int status = mean_of_last(subset, weights, estimate);
    const int64_t size = blb_subset_size(subset);
    *estimate *= std::accumulate(weights, weights + size, 0.0) / static_cast<double>(size);
    return status;
  };
  const auto warnings = [&] {
    return notices(
               run(rows.columns(), callback(by_size, 1, BLB_CALLBACK_ANY_ROWS), options_for(2, 20)))
        .count(BLB_NOTICE_UNLIKE_COPIES);
  };
  CHECK(warnings() == 1);
  refusing = true;
  CHECK(warnings() == 0);
}

TEST_CASE("weights are a row's own, or with freq its copies") {
  const Rows rows(5000, BLB_GAUSSIAN);
  const Values weights(rows.n, 9);
  const Table table = rows.columns();
  ok(blb_table_set_values(table.get(), BLB_WEIGHTS, weights.data(), nullptr));
  const Options options = options_for(4, 50);
  const double expected = error_of_mean(&rows.x[2 * rows.n], rows.n);
  const auto error = [&] {
    return array(run(table, statistic(BLB_MEAN), options), BLB_STANDARD_ERROR)[2];
  };
  CHECK(error() == doctest::Approx(expected).scale(0));
  ok(blb_options_set_freq(options.get(), 1));
  CHECK(error() == doctest::Approx(expected / 3).scale(0));
}

}  // namespace host
