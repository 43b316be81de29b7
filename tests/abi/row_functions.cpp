// Functions of rows, against closed forms.
#include <numeric>
#include <set>

#include "checks.h"

namespace host {
namespace {

// Four Monte Carlo errors of a standard error from 1,000 parts, or from as many resamples.
constexpr double kTolerance = 0.09;

double error_of(const Result& result) { return array(result, BLB_STANDARD_ERROR)[0]; }

double central_sum(const Values& values, int power) {
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / length(values);
  double sum = 0;
  for (const double value : values) sum += std::pow(value - mean, power);
  return sum;
}

void check_error(const Result& result, double expected) {
  CHECK(std::abs(error_of(result) / expected - 1) < kTolerance);
}

Rows lognormal_rows(int64_t n) {
  Rows rows(n, BLB_GAUSSIAN);
  for (double& value : rows.y) value = std::exp(value / 1.5);
  return rows;
}

}  // namespace

TEST_CASE("parts give a mean's error and acceleration, from a few passes over distinct rows") {
  const Rows rows = lognormal_rows(40000);
  int64_t evaluated = 0;
  bool ascending = true;
  auto mean = [&](const Set& set) {
    evaluated += length(set.rows);
    ascending = ascending && std::adjacent_find(set.rows.begin(), set.rows.end(),
                                                std::greater_equal<>()) == set.rows.end();
    return mean_on(rows.y, set);
  };
  const Options options = options_for(20, 100);
  ok(blb_options_set_studentize(options.get(), 1));
  const Result result = run(rows.columns(), of_rows(mean), options);
  CHECK(integer(result, BLB_USED_METHOD) == BLB_METHOD_PARTS);
  CHECK(integer(result, BLB_RESAMPLES) == 2000);
  CHECK(notices(result).empty());
  CHECK(ascending);
  CHECK(evaluated == 6 * rows.n);
  const double squares = central_sum(rows.y, 2);
  check_error(result, std::sqrt(squares) / rows.n);
  // The skewness of 1,024 parts has a standard error of about 0.1.
  const double acceleration = central_sum(rows.y, 3) / (6 * std::pow(squares, 1.5));
  CHECK(std::abs(array(result, BLB_ACCELERATION)[0] - acceleration) < 0.4 / (6 * 32));
  for (const blb_interval type : {BLB_PERCENTILE, BLB_BASIC, BLB_BCA, BLB_STUDENTIZED}) {
    CHECK(distance(width(result, type), width(result, BLB_NORMAL)) < 0.08);
  }
  ok(blb_options_set_threads(options.get(), 7));
  check_identical(run(rows.columns(), of_rows(mean), options), result);
}

TEST_CASE("a total is rescaled, whatever its mean") {
  Rows rows(20000, BLB_GAUSSIAN);
  SUBCASE("far from zero") {}
  SUBCASE("near zero") {
    for (double& value : rows.y) value -= 0.3;
  }
  auto total = [&](const Set& set) { return mean_on(rows.y, set) * length(set.rows); };
  const Result result = run(rows.columns(), of_rows(total), options_for(20, 100));
  CHECK(integer(result, BLB_USED_METHOD) == BLB_METHOD_PARTS);
  check_error(result, std::sqrt(central_sum(rows.y, 2)));
}

TEST_CASE("the gaps between strata do not leak into parts") {
  Rows rows(30011, BLB_GAUSSIAN);
  const double expected = std::sqrt(central_sum(rows.y, 2)) / rows.n;
  for (int64_t i = 0; i < rows.n; ++i) {
    rows.strata.push_back(i % 70);
    rows.y[i] += 100.0 * (i % 70);
  }
  auto mean = [&](const Set& set) { return mean_on(rows.y, set); };
  const Result result = run(rows.columns(), of_rows(mean), options_for(20, 100));
  CHECK(integer(result, BLB_USED_METHOD) == BLB_METHOD_PARTS);
  check_error(result, expected);
}

TEST_CASE("a run that falls back says why before it resamples, and can be stopped there") {
  const Rows rows(6000, BLB_GAUSSIAN);
  struct Heard {
    int resamples = 0;
    int resamples_before = -1;
    std::string text;
    bool stop = false;
  } heard;
  auto maximum = [&](const Set& set) {
    heard.resamples += set.trial ? 0 : 1;
    double most = -HUGE_VAL;
    for (const int64_t row : set.rows) most = std::max(most, rows.y[row]);
    return most;
  };
  const blb_announce_fn listen = [](void* user, const char* text) {
    auto* own = static_cast<Heard*>(user);
    own->text = text;
    own->resamples_before = own->resamples;
    return own->stop ? blb_fail("too long") : 0;
  };
  const Options options = options_for(2, 50);
  ok(blb_options_set_announce(options.get(), listen, &heard));
  const Result result = run(rows.columns(), of_rows(maximum), options);
  CHECK(integer(result, BLB_USED_METHOD) == BLB_METHOD_BOOTSTRAP);
  CHECK(notices(result).count(BLB_NOTICE_FALLBACK) == 1);
  CHECK(heard.text.find("will take about") != std::string::npos);
  CHECK(heard.resamples_before < 5);
  heard.stop = true;
  check_fails(try_run(rows.columns(), of_rows(maximum), options), BLB_ERROR_CALLBACK, "too long");
}

TEST_CASE("copies of a cluster are numbered, unless the function reads the identifiers") {
  Rows rows(240, BLB_GAUSSIAN);
  rows.clusters = runs_of(4, rows.n);
  Values sums(60);
  for (int64_t i = 0; i < rows.n; ++i) sums[i / 4] += rows.y[i];
  bool reads = false;
  auto per_cluster = [&](const Set& set) {
    std::set<int64_t> ids;
    for (size_t i = 0; i < set.rows.size(); ++i) {
      ids.insert(rows.clusters[set.rows[i]] + (set.copies.empty() ? 0 : 1000 * set.copies[i]));
    }
    const double total = mean_on(rows.y, set) * length(set.rows);
    return reads ? total / 60 + (*ids.rbegin() >= 1000 ? 9 : 0) : total / length(ids);
  };
  for (const bool now : {false, true}) {
    reads = now;
    const Result result = run(rows.columns(), of_rows(per_cluster), options_for(10, 100));
    check_error(result, std::sqrt(central_sum(sums, 2)) / 60);
    CHECK(notices(result).count(BLB_NOTICE_FALLBACK) == (reads ? 1 : 0));
  }
}

TEST_CASE(
    "a resample keeps each stratum's places, and allows for small strata unless told not to") {
  Rows rows(200, BLB_GAUSSIAN);
  double squares = 0;
  for (int64_t i = 0; i < rows.n; ++i) {
    rows.strata.push_back(i % 100);
    squares += std::pow(rows.y[i] - rows.y[(i + 100) % 200], 2) / 2;
  }
  bool placed = true;
  auto mean = [&](const Set& set) {
    for (int64_t i = 0; !set.trial && i < rows.n; ++i) placed &= set.rows[i] % 100 == i % 100;
    return mean_on(rows.y, set);
  };
  const Options options = options_for(10, 100);
  check_error(run(rows.columns(), of_rows(mean), options), std::sqrt(squares) / rows.n);
  const Result plain = run(rows.columns(), of_rows(mean, BLB_ROWS_PLAIN_STRATA), options);
  check_error(plain, std::sqrt(squares / 2) / rows.n);
  CHECK(notices(plain).count(BLB_NOTICE_FEW_CLUSTERS) == 1);
  CHECK(placed);
}

TEST_CASE("halves hold no copies, and give the error of a mean and of a total") {
  const Rows rows(400, BLB_GAUSSIAN);
  for (const int power : {0, 1}) {
    auto value = [&](const Set& set) {
      const bool distinct = std::set(set.rows.begin(), set.rows.end()).size() == set.rows.size();
      return distinct ? mean_on(rows.y, set) * std::pow(length(set.rows), power) : NAN;
    };
    const Result result =
        run(rows.columns(), of_rows(value, BLB_ROWS_NO_COPIES), options_for(80, 100));
    CHECK(integer(result, BLB_USED_METHOD) == BLB_METHOD_HALVES);
    check_error(result, std::sqrt(central_sum(rows.y, 2)) * std::pow(rows.n, power - 1));
  }
}

TEST_CASE("a function of rows refuses sources and the settings of subsets") {
  const Rows rows(100, BLB_GAUSSIAN);
  auto mean = [&](const Set& set) { return mean_on(rows.y, set); };
  const Options options = options_for(2, 10);
  Shards shards(rows, {0, 100});
  check_fails(try_run(shards.source(), of_rows(mean), options), BLB_ERROR_ARGUMENT, "in memory");
  ok(blb_options_set_b(options.get(), 50));
  check_fails(try_run(rows.columns(), of_rows(mean), options), BLB_ERROR_ARGUMENT, "of weights");
}

TEST_CASE("a function of weights is checked against its function of rows") {
  struct Both {
    Rows rows{20000, BLB_GAUSSIAN};
    double mean = std::accumulate(rows.y.begin(), rows.y.end(), 0.0) / rows.n;
    bool counts_rows = false;
    double spread_of_rows = 1;

    double operator()(const Set& set) const {
      return mean +
             (length(set.rows) <= rows.n / 2 ? spread_of_rows : 1) * (mean_on(rows.y, set) - mean);
    }
  } both;
  const blb_estimate_fn weighted = [](void* user, void*, const blb_subset* subset,
                                      const double* weights, double* estimate) {
    const auto* own = static_cast<Both*>(user);
    double sum = 0;
    double total = 0;
    for (int64_t i = 0; i < blb_subset_size(subset); ++i) {
      sum += weights[i] * own->rows.y[blb_subset_rows(subset)[i]];
      total += own->counts_rows ? 1 : weights[i];
    }
    *estimate = sum / total;
    return 0;
  };
  const Estimator estimator = create<blb_estimator>(blb_estimator_callback, weighted, &both, 1, 0);
  ok(blb_estimator_set_rows(estimator.get(), on_each_set<Both>, 0));
  const Options options = options_for(10, 100);
  const auto checked = [&] { return run(both.rows.columns(), estimator, options); };

  Result result = checked();
  CHECK(integer(result, BLB_USED_METHOD) == BLB_METHOD_BLB);
  CHECK(notices(result).empty());

  both.spread_of_rows = 2;
  CHECK(notices(checked()).count(BLB_NOTICE_SMALL_B) == 1);

  both.spread_of_rows = 1;
  both.counts_rows = true;
  result = checked();
  CHECK(integer(result, BLB_USED_METHOD) == BLB_METHOD_PARTS);
  CHECK(notices(result).count(BLB_NOTICE_UNLIKE_COPIES) == 1);
  check_error(result, std::sqrt(central_sum(both.rows.y, 2)) / both.rows.n);

  ok(blb_options_set_b(options.get(), 1000));
  result = checked();
  CHECK(integer(result, BLB_USED_METHOD) == BLB_METHOD_BLB);
  CHECK(notices(result).size() == 1);
  CHECK(notices(result).count(BLB_NOTICE_UNLIKE_COPIES) == 1);
}

}  // namespace host
