// Average effects, a treatment's effect, instruments and the caller's equations.
#include "host/effects.h"

#include "checks.h"

namespace host {
namespace {

// The scores of a logistic model of the subset's matrix.
int logistic_scores(void*, void*, const blb_subset* subset, const double* at, double* values) {
  const int64_t n = blb_subset_size(subset);
  const int64_t p = blb_subset_columns(subset);
  const double* x = blb_subset_matrix(subset);
  const double* y = blb_subset_values(subset, BLB_RESPONSE);
  for (int64_t i = 0; i < n; ++i) {
    double eta = 0;
    for (int64_t j = 0; j < p; ++j) eta += x[j * n + i] * at[j];
    const double residual = y[i] - 1 / (1 + std::exp(-eta));
    for (int64_t j = 0; j < p; ++j) values[j * n + i] = x[j * n + i] * residual;
  }
  return 0;
}

Estimator equations(blb_equations_fn function, int64_t size) {
  const Values start(size, 0.0);
  return create<blb_estimator>(blb_estimator_equations, function, nullptr, nullptr, start.data(),
                               size, BLB_CALLBACK_ANY_THREAD);
}

}  // namespace

TEST_CASE("average effects are means over the rows, at the model's coefficients") {
  const Rows rows = study_rows(3000, BLB_BINOMIAL);
  const Values b = array(run(rows.model(), glm(BLB_BINOMIAL), options_for(1, 5)), BLB_ESTIMATE);
  double slope = 0;
  Values means(2, 0.0);
  for (int64_t i = 0; i < rows.n; ++i) {
    const auto mean_at = [&](double second) {
      const double eta = b[0] + b[1] * rows.x[i] + b[2] * second + b[3] * rows.x[2 * rows.n + i];
      return 1 / (1 + std::exp(-eta));
    };
    const double mean = mean_at(rows.x[rows.n + i]);
    slope += b[1] * mean * (1 - mean) / static_cast<double>(rows.n);
    for (const int value : {0, 1}) means[value] += mean_at(value);
  }
  const Result found = run(rows.model(), average_effects(BLB_BINOMIAL), options_for(2, 20));
  CHECK(distance(array(found, BLB_ESTIMATE), {slope, means[1] / means[0]}) < 1e-7);
  CHECK(distance(report(found, BLB_REPORT_COEFFICIENTS, 2, 1), {b[2]}) < 1e-7);
}

TEST_CASE("with a constant propensity, weighting gives the arms' own means") {
  const Rows rows = study_rows(3000, BLB_GAUSSIAN);
  Values sums(2, 0.0);
  Values sizes(2, 0.0);
  for (int64_t i = 0; i < rows.n; ++i) {
    const auto arm = static_cast<size_t>(rows.extras.at("arm")[i]);
    sums[arm] += rows.y[i];
    ++sizes[arm];
  }
  const double treated = sums[1] / sizes[1];
  const double untreated = sums[0] / sizes[0];
  const Result found =
      run(rows.model(), treatment(BLB_GAUSSIAN, BLB_ADJUSTMENT_IPW, 1), options_for(2, 20));
  CHECK(distance(array(found, BLB_ESTIMATE), {treated - untreated, treated, untreated}) < 1e-9);
  const double share = sizes[1] / 3000;
  CHECK(distance(report(found, BLB_REPORT_OVERLAP, 1, 4), {sizes[1], sizes[1], share, share}) <
        1e-9);
  check_fails(outcome_of([&] { report(found, BLB_REPORT_FIRST_STAGE, 0, 4); }),
              BLB_ERROR_UNAVAILABLE);
}

TEST_CASE("effects give one result from every kind of source, and on any threads") {
  Rows rows = study_rows(3000, BLB_BINOMIAL);
  SUBCASE("rows") {}
  SUBCASE("strata") { rows.strata = runs_of(1000, rows.n); }
  SUBCASE("small clusters") { rows.clusters = runs_of(3, rows.n); }
  SUBCASE("summed clusters") { rows.clusters = runs_of(50, rows.n); }
  for (const Estimator& estimator :
       {by_arm(average_effects(BLB_BINOMIAL)), treatment(BLB_BINOMIAL, BLB_ADJUSTMENT_AIPW),
        treatment(BLB_GAUSSIAN, BLB_ADJUSTMENT_IPW), instruments()}) {
    const Result expected = run(rows.model(), estimator, options_for(2, 10));
    Chunks chunks(rows, 700);
    check_same_to_rounding(run(chunks.source(), estimator, options_for(2, 10)), expected);
    Shards shards(rows, {0, 10, 1201, 3000});
    check_same_to_rounding(run(shards.source(), estimator, options_for(2, 10)), expected);
    check_identical(run(rows.model(), estimator, options_for(2, 10, 1)), expected);
  }
}

TEST_CASE("a GLM's scores, as equations, give its estimate and its replicates") {
  Rows rows(2000, BLB_BINOMIAL);
  SUBCASE("rows") {}
  SUBCASE("clusters") { rows.clusters = runs_of(4, rows.n); }
  const Options options = options_for(2, 10);
  ok(blb_options_set_sampling(options.get(), BLB_SAMPLING_UNIFORM));
  ok(blb_options_set_b(options.get(), 400));
  const Result expected = run(rows.model(), glm(BLB_BINOMIAL), options);
  const Result found = run(rows.model(), equations(logistic_scores, 4), options);
  CHECK(distance(array(found, BLB_ESTIMATE), array(expected, BLB_ESTIMATE)) < 1e-7);
  CHECK(distance(array(found, BLB_DEVIATIONS), array(expected, BLB_DEVIATIONS)) < 0.01);
}

TEST_CASE("equations need a table, and their failure ends the run") {
  const Rows rows(100, BLB_BINOMIAL);
  Chunks chunks(rows, 50);
  check_fails(try_run(chunks.source(), equations(logistic_scores, 4), options_for(1, 5)),
              BLB_ERROR_ARGUMENT);
  const auto failing = [](void*, void*, const blb_subset*, const double*, double*) {
    return blb_fail("my own");
  };
  check_fails(try_run(rows.model(), equations(failing, 1), options_for(1, 5)), BLB_ERROR_CALLBACK,
              "my own");
}

}  // namespace host
