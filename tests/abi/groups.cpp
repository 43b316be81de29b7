// Groups, comparisons, scores, quantile regression, and a callback's own influence.
#include <numeric>

#include "checks.h"

namespace host {
namespace {

// The mean and the standard error of the last column, in the rows of one arm.
Values arm_mean(const Rows& rows, double arm) {
  Values own;
  for (int64_t i = 0; i < rows.n; ++i) {
    if (rows.extras.at("arm")[i] == arm) own.push_back(rows.x[2 * rows.n + i]);
  }
  const auto count = static_cast<double>(own.size());
  const double mean = std::accumulate(own.begin(), own.end(), 0.0) / count;
  const double squares = std::inner_product(own.begin(), own.end(), own.begin(), 0.0);
  return {mean, std::sqrt(squares / count - mean * mean) / std::sqrt(count)};
}

double check_loss(const Values& x, const Values& y, double tau, const Values& line) {
  double sum = 0;
  for (size_t i = 0; i < y.size(); ++i) {
    const double residual = y[i] - line[0] - line[1] * x[i];
    sum += residual * (residual < 0 ? tau - 1 : tau);
  }
  return sum;
}

// Some best line goes through two rows.
double least_check_loss(const Values& x, const Values& y, double tau) {
  double least = INFINITY;
  for (size_t i = 0; i < y.size(); ++i) {
    for (size_t j = 0; j < i; ++j) {
      if (x[i] == x[j]) continue;
      const double slope = (y[i] - y[j]) / (x[i] - x[j]);
      least = std::min(least, check_loss(x, y, tau, {y[i] - slope * x[i], slope}));
    }
  }
  return least;
}

}  // namespace

TEST_CASE("a comparison of groups has the errors and tests of independent means") {
  const Rows rows = rows_in_arms(6000);
  const Result means = run(rows.columns(), by_arm(statistic(BLB_MEAN)), options_for(5, 100));
  CHECK(names(means)[5] == "new:x3");
  const Values before = arm_mean(rows, 0);
  const Values after = arm_mean(rows, 1);
  const Result gaps =
      create<blb_result>(blb_result_compare, means.get(), BLB_COMPARISON_DIFFERENCE, 0);
  CHECK(names(gaps)[2] == "new - old:x3");
  const double error = std::hypot(before[1], after[1]);
  CHECK(array(gaps, BLB_ESTIMATE)[2] == doctest::Approx(after[0] - before[0]));
  CHECK(array(gaps, BLB_STANDARD_ERROR)[2] / error == doctest::Approx(1).epsilon(0.005));
  CHECK(array(gaps, BLB_P_VALUE)[2] ==
        doctest::Approx(std::erfc(std::abs(after[0] - before[0]) / error / std::sqrt(2)))
            .epsilon(0.01));
}

TEST_CASE("groups and quantile regressions give one result from every kind of source") {
  Rows rows = rows_in_arms(3000);
  for (int64_t i = 0; i < rows.n; ++i) rows.y[i] = std::round(rows.y[i]);
  const double taus[] = {0.3, 0.9};
  Estimator estimator = by_arm(statistic(BLB_MEDIAN));
  const Options options = options_for(3, 20);
  Shards shards(rows, {0, 10, 1201, 3000});
  SUBCASE("medians") {}
  SUBCASE("small clusters") { rows.clusters = runs_of(3, rows.n); }
  SUBCASE("summed clusters") {
    estimator = by_arm(statistic(BLB_VARIANCE));
    rows.clusters = runs_of(50, rows.n);
  }
  SUBCASE("a callback") {
    estimator = by_arm(mean_callback());
    shards.callback = estimator.get();
    ok(blb_options_set_skip_estimate(options.get(), 1));
  }
  SUBCASE("a regression") {
    estimator = create<blb_estimator>(blb_estimator_quantile_regression, taus, 2);
    SUBCASE("of rows") {}
    SUBCASE("of summed clusters") { rows.clusters = runs_of(50, rows.n); }
  }
  const Result expected = run(rows.model(), estimator, options);
  Chunks chunks(rows, 700);
  check_same_to_rounding(run(chunks.source(), estimator, options), expected);
  check_same_to_rounding(run(shards.source(), estimator, options), expected);
  ok(blb_options_set_threads(options.get(), 1));
  check_identical(run(rows.model(), estimator, options), expected);
}

TEST_CASE("a group number that is lacking or out of range is refused") {
  Rows rows = rows_in_arms(100);
  const auto fit = [&] {
    return try_run(rows.columns(), by_arm(statistic(BLB_MEAN)), options_for(2, 5));
  };
  for (const double wrong : {-1.0, 0.5, 2.0}) {
    rows.extras["arm"][70] = wrong;
    check_fails(fit(), BLB_ERROR_DATA, "the 2 groups are numbered from 0");
  }
  rows.extras.clear();
  check_fails(fit(), BLB_ERROR_ARGUMENT, "extra column 'arm'");
}

TEST_CASE("a quantile regression of tied rows has the least loss of any line") {
  const Rows rows(60, BLB_GAUSSIAN);
  Values x(rows.n);
  Values y(rows.n);
  for (int64_t i = 0; i < rows.n; ++i) {
    x[i] = std::round(rows.x[i]);
    y[i] = std::round(rows.y[i]);
  }
  const Table table = create<blb_table>(blb_table_create, rows.n);
  ok(blb_table_add_intercept(table.get()));
  ok(blb_table_add_matrix(table.get(), x.data(), 1, BLB_COLUMN_MAJOR, 0));
  ok(blb_table_set_values(table.get(), BLB_RESPONSE, y.data(), nullptr));
  for (const double tau : {0.05, 0.25, 0.5, 0.8}) {
    const Estimator line = create<blb_estimator>(blb_estimator_quantile_regression, &tau, 1);
    const Values found = array(run(table, line, options_for(1, 10)), BLB_ESTIMATE);
    CHECK(check_loss(x, y, tau, found) ==
          doctest::Approx(least_check_loss(x, y, tau)).epsilon(1e-12));
  }
}

TEST_CASE("scores of shards are those of one table") {
  Rows rows(3000, BLB_BINOMIAL);
  std::copy(rows.y.begin(), rows.y.end(), rows.x.begin());
  rows.intercept = false;
  SUBCASE("rows") {}
  SUBCASE("summed clusters") { rows.clusters = runs_of(100, rows.n); }
  Shards shards(rows, {0, 1201, 3000});
  for (const blb_statistic score : {BLB_AUC, BLB_AVERAGE_PRECISION}) {
    check_same_to_rounding(run(shards.source(), statistic(score), options_for(3, 20)),
                           run(rows.model(), statistic(score), options_for(3, 20)));
  }
}

TEST_CASE("a callback that gives its influence is matched") {
  Rows rows(3000, BLB_GAUSSIAN);
  rows.extras["arm"].assign(rows.n, 0);
  const Values mean = arm_mean(rows, 0);
  for (int64_t i = 0; i < rows.n; ++i) {
    rows.extras["moves"].push_back((rows.x[2 * rows.n + i] - mean[0]) / 3000);
  }
  const char* const column[] = {"moves"};
  const Options options = options_for(4, 50);
  ok(blb_options_set_sampling(options.get(), BLB_SAMPLING_INFLUENCE));
  for (const int exact : {0, 1}) {
    const Estimator own = mean_callback();
    ok(blb_estimator_set_influence(own.get(), column, 1, exact));
    // Unmatched, 200 resamples would leave 5%.
    CHECK(array(run(rows.columns(), own, options), BLB_STANDARD_ERROR)[0] / mean[1] ==
          doctest::Approx(1).epsilon(0.001));
  }
}

}  // namespace host
