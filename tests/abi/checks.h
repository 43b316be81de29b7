// Assertions that the ABI tests share.
#ifndef BLB_TESTS_ABI_CHECKS_H
#define BLB_TESTS_ABI_CHECKS_H

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <string>

#include "host/callbacks.h"
#include "host/contents.h"
#include "host/rows.h"
#include "host/shards.h"

namespace host {

inline bool all_finite(const Values& values) {
  const auto is_finite = [](double value) { return std::isfinite(value); };
  return !values.empty() && std::all_of(values.begin(), values.end(), is_finite);
}

// The largest difference, as a share of the largest expected value. NaN matches only NaN.
inline double distance_allowing_nan(const Values& actual, const Values& expected) {
  if (actual.size() != expected.size()) return INFINITY;
  double difference = 0;
  double scale = 0;
  for (size_t i = 0; i < actual.size(); ++i) {
    if (std::isfinite(actual[i]) && std::isfinite(expected[i])) {
      difference = std::max(difference, std::abs(actual[i] - expected[i]));
      scale = std::max(scale, std::abs(expected[i]));
    } else if (actual[i] != expected[i] && !(std::isnan(actual[i]) && std::isnan(expected[i]))) {
      return INFINITY;
    }
  }
  return difference == 0 ? 0 : difference / scale;
}

// NaN, which fails a bound on either side, unless there are finite values to compare.
inline double distance(const Values& actual, const Values& expected) {
  const bool comparable =
      actual.size() == expected.size() && all_finite(actual) && all_finite(expected);
  return comparable ? distance_allowing_nan(actual, expected) : NAN;
}

// Two results would also agree if every resample of both had failed. An aliased column has NaN.
inline void check_resampled(const Contents& result) {
  const Values& errors = result.at("array" + std::to_string(BLB_STANDARD_ERROR));
  CHECK(std::any_of(errors.begin(), errors.end(), [](double error) { return error > 0; }));
}

inline void check_close(const Contents& actual, const Contents& expected, double tolerance) {
  check_resampled(expected);
  CHECK(actual.size() == expected.size());
  for (const auto& entry : expected) {
    CAPTURE(entry.first);
    REQUIRE(actual.count(entry.first) == 1);
    CHECK(distance_allowing_nan(actual.at(entry.first), entry.second) <= tolerance);
  }
}

inline void check_identical(const Result& actual, const Result& expected) {
  check_close(contents(actual), contents(expected), 0);
}

// Sums taken in another order differ by rounding, which the solvers' iterations may magnify.
inline void check_same_to_rounding(const Result& actual, const Result& expected) {
  check_close(contents(actual), contents(expected), 1e-7);
}

struct Outcome {
  blb_status status;
  std::string reason;

  bool mentions(const char* words) const { return reason.find(words) != std::string::npos; }
};

template <class Action>
Outcome outcome_of(Action action) {
  try {
    action();
  } catch (const Failure& failure) {
    return {failure.status, failure.what()};
  }
  return {BLB_OK, ""};
}

template <class Data>
Outcome try_run(const Data& data, const Estimator& estimator, const Options& options) {
  return outcome_of([&] { run(data, estimator, options); });
}

inline void check_fails(const Outcome& outcome, blb_status status, const char* words = "") {
  CAPTURE(outcome.reason);
  CHECK(outcome.status == status);
  CHECK_FALSE(outcome.reason.empty());
  CHECK_MESSAGE(outcome.mentions(words), std::string(words));
}

}  // namespace host

#endif
