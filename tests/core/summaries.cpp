// Intervals, standard errors and the stopping rule, on numbers small enough to work by hand.
#include <doctest/doctest.h>

#include "results/intervals.h"
#include "results/measures.h"
#include "results/stopping.h"
#include "support/numeric.h"

using namespace blb;

namespace {

Result result_with(const std::vector<vec>& deviations) {
  Result result;
  result.names = {"t"};
  result.units = result.rows = 1000;
  result.b = 100;
  for (const vec& values : deviations) result.subsets.emplace_back().deviations = values;
  return result;
}

}  // namespace

TEST_CASE("the variance is the mean of the subsets' variances, whatever their centres") {
  const Result result = result_with({{-1, 0, 1}, {7, 10, 13}});
  CHECK(standard_errors(result)[0] == doctest::Approx(std::sqrt(5.0)));
  CHECK(covariance(result)[0] == doctest::Approx(5));
  CHECK(bias(result)[0] == doctest::Approx(5));
}

TEST_CASE("a failed resample is never a number") {
  CHECK(standard_errors(result_with({{-2, kNaN, 0, 2}}))[0] == doctest::Approx(2));
}

TEST_CASE("intervals average the subsets' type 8 quantiles") {
  // The quartiles of 1, ..., 9 are 8/3 and 22/3.
  const vec values = arma::linspace(1, 9, 9);
  const Result result = result_with({values, 3 * values});
  const mat percentile = interval_offsets(result, Interval::kPercentile, 0.5);
  CHECK(percentile[0] == doctest::Approx(16.0 / 3));
  CHECK(percentile[1] == doctest::Approx(44.0 / 3));
  CHECK(interval_offsets(result, Interval::kBasic, 0.5)[0] == doctest::Approx(-44.0 / 3));
  CHECK(interval_offsets(result, Interval::kNormal, 0.95)[1] ==
        doctest::Approx(1.959964 * std::sqrt(37.5)));
}

TEST_CASE("subsets with under two resamples in a tail are pooled") {
  const Result result = result_with({{1, 2, 3}, {4, 5, 6}, {7, 8, 9}});
  CHECK(interval_offsets(result, Interval::kPercentile, 0.5)[0] == doctest::Approx(8.0 / 3));
}

TEST_CASE("a series converges once a whole window is within epsilon of its last value") {
  Convergence convergence({0.05, 2});
  CHECK_FALSE(convergence.reached({1, 10}));
  CHECK_FALSE(convergence.reached({2.3, 10}));
  CHECK_FALSE(convergence.reached({2.18, 10}));
  CHECK_FALSE(convergence.reached({2, 10}));  // 2.3 is off by 7.5% on average
  CHECK(convergence.reached({2, 10}));        // and 2.18 by 4.5%
}
