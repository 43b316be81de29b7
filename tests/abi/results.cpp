// What a result reports, and the host's own functions of it.
#include "checks.h"

namespace host {
namespace {

// The standard deviation of each entry's resample estimates.
int spread(void*, const double* estimates, int64_t resamples, int64_t size, const double*,
           double* quality) {
  const auto r = static_cast<double>(resamples);
  for (int64_t j = 0; j < size; ++j) {
    double sum = 0;
    double squares = 0;
    for (int64_t k = 0; k < resamples; ++k) {
      sum += estimates[j * resamples + k];
      squares += std::pow(estimates[j * resamples + k], 2);
    }
    quality[j] = std::sqrt((squares - sum * sum / r) / (r - 1));
  }
  return 0;
}

Values quality_of(const Result& result, blb_quality_fn measure, blb_center center) {
  Values quality(integer(result, BLB_SIZE));
  ok(blb_result_quality(result.get(), center, measure, nullptr, quality.data(), length(quality)));
  return quality;
}

Values column_means(const Values& matrix, int64_t rows) {
  Values means(matrix.size() / rows);
  for (int64_t i = 0; i < length(matrix); ++i) {
    means[i / rows] += matrix[i] / static_cast<double>(rows);
  }
  return means;
}

}  // namespace

TEST_CASE("every method finds the standard error of a mean") {
  const Rows rows(4000, BLB_GAUSSIAN);
  for (const blb_method method :
       {BLB_METHOD_BLB, BLB_METHOD_BOOTSTRAP, BLB_METHOD_B_OUT_OF_N, BLB_METHOD_SUBSAMPLING}) {
    CAPTURE(method);
    const Options options = options_for(10, 60);
    ok(blb_options_set_method(options.get(), method));
    const Result result = run(rows.columns(), statistic(BLB_MEAN), options);
    CHECK(integer(result, BLB_USED_METHOD) == method);
    CHECK(integer(result, BLB_RESAMPLES) == 600);
    CHECK(distance(array(result, BLB_ESTIMATE), column_means(rows.x, rows.n)) < 1e-12);
    // Four times the Monte Carlo error of 600 resamples, 1 / sqrt(2 * 600).
    CHECK(distance(array(result, BLB_STANDARD_ERROR), Values(3, 1 / std::sqrt(4000))) < 0.12);
  }
}

TEST_CASE("a result reports the settings used, and refuses what it does not hold") {
  const Rows rows(20000, BLB_GAUSSIAN);
  const Table table = rows.columns();
  const Result result = run(table, statistic(BLB_MEAN), nullptr);
  CHECK(integer(result, BLB_UNITS) == 20000);
  CHECK(integer(result, BLB_USED_B) == std::llround(std::pow(20000, 0.7)));
  CHECK(integer(result, BLB_USED_S) == 20);
  CHECK(integer(result, BLB_USED_R) == 100);
  CHECK(integer(result, BLB_USED_SAMPLING) == BLB_SAMPLING_INFLUENCE);
  CHECK(integer(result, BLB_NOTICES) == 0);
  check_fails(outcome_of([&] { interval(result, BLB_STUDENTIZED); }), BLB_ERROR_UNAVAILABLE);
}

TEST_CASE("a quality measure is averaged over the subsets") {
  const Rows rows(2000, BLB_GAUSSIAN);
  const Result result = run(rows.model(), glm(BLB_GAUSSIAN), options_for(4, 30));
  CHECK(distance(quality_of(result, spread, BLB_CENTER_FULL),
                 column_means(array(result, BLB_SUBSET_STANDARD_ERRORS), 4)) < 1e-9);

  const blb_quality_fn center_itself = [](void*, const double*, int64_t, int64_t size,
                                          const double* center, double* quality) {
    std::copy_n(center, size, quality);
    return 0;
  };
  CHECK(distance(quality_of(result, center_itself, BLB_CENTER_FULL), array(result, BLB_ESTIMATE)) <
        1e-12);
  CHECK(distance(quality_of(result, center_itself, BLB_CENTER_SUBSETS),
                 column_means(array(result, BLB_SUBSET_ESTIMATES), 4)) < 1e-12);

  const blb_quality_fn fails = [](void*, const double*, int64_t, int64_t, const double*, double*) {
    return blb_fail("no such measure");
  };
  check_fails(outcome_of([&] { quality_of(result, fails, BLB_CENTER_FULL); }), BLB_ERROR_CALLBACK,
              "no such measure");
}

TEST_CASE("a contrast has the variance that the covariance matrix implies") {
  const Rows rows(2000, BLB_GAUSSIAN);
  const Result result = run(rows.model(), glm(BLB_GAUSSIAN), options_for(4, 30));
  const blb_transform_fn difference = [](void*, const double* estimate, int64_t, double* value) {
    *value = estimate[1] - estimate[2];
    return 0;
  };
  const char* const name[] = {"gap"};
  const Result gap =
      create<blb_result>(blb_result_transform, result.get(), difference, nullptr, 1, name);

  const Values beta = array(result, BLB_ESTIMATE);
  const Values v = array(result, BLB_COVARIANCE);
  CHECK(names(gap)[0] == "gap");
  CHECK(array(gap, BLB_ESTIMATE)[0] == beta[1] - beta[2]);
  CHECK(distance(array(gap, BLB_COVARIANCE), {v[5] + v[10] - 2 * v[6]}) < 1e-9);
  check_identical(result_from(serialize(gap.get())), gap);

  const blb_transform_fn fails = [](void*, const double*, int64_t, double*) {
    return blb_fail("no such term");
  };
  const Outcome outcome = outcome_of(
      [&] { create<blb_result>(blb_result_transform, result.get(), fails, nullptr, 1, nullptr); });
  check_fails(outcome, BLB_ERROR_CALLBACK, "no such term");
}

}  // namespace host
