// Absorbed effects, against the same model with a column for each level.
#include <map>
#include <numeric>

#include "checks.h"

namespace host {

TEST_CASE("absorbed effects give the coefficients and fitted values of their indicators") {
  constexpr int32_t kFirms = 60;
  const Rows rows = panel_rows(kFirms);
  Rows plain = rows;
  plain.absorbed.clear();
  const Table indicators = plain.model();
  ok(blb_table_add_factor(indicators.get(), rows.absorbed.at("firm").data(), 0, kFirms, nullptr,
                          kFirms - 1));
  ok(blb_table_add_factor(indicators.get(), rows.absorbed.at("year").data(), 0, 4, nullptr, 3));
  const Result wide = run(indicators, glm(BLB_GAUSSIAN), options_for(1, 2));
  const Values all = array(wide, BLB_ESTIMATE);

  const Result result = run(rows.model(), glm(BLB_GAUSSIAN), options_for(4, 50));
  CHECK(distance(array(result, BLB_ESTIMATE), Values(&all[1], &all[4])) < 1e-9);
  for (const blb_real which : {BLB_DEVIANCE, BLB_AIC, BLB_RANK}) {
    CHECK(real(result, which) == doctest::Approx(real(wide, which)).epsilon(1e-9));
  }
  const Values firms = effects(result, 0, kFirms);
  const Values years = effects(result, 1, 4);
  CHECK(firms[0] + years[0] == doctest::Approx(all[0]).epsilon(1e-8));
  CHECK(firms[kFirms - 1] + years[3] ==
        doctest::Approx(all[0] + all[2 + kFirms] + all.back()).epsilon(1e-8));
  CHECK(firms[kFirms] + years[4] == 0);
  CHECK(integer(result, BLB_UNITS) == kFirms);
  const std::string text = notices(result).find(BLB_NOTICE_ABSORBED_EFFECTS)->second.text;
  CHECK(text.find("The clusters are the levels of 'firm'") != std::string::npos);
  CHECK(text.find("'year' are not nested") != std::string::npos);
  check_fails(outcome_of([&] { effects(wide, 0, kFirms); }), BLB_ERROR_UNAVAILABLE);
}

TEST_CASE("absorbed effects give the same result on any number of threads") {
  const Rows rows = panel_rows(6000);
  check_identical(run(rows.model(), glm(BLB_GAUSSIAN), options_for(2, 10, 1)),
                  run(rows.model(), glm(BLB_GAUSSIAN), options_for(2, 10, 3)));
}

TEST_CASE("a Poisson model is the same on any threads, and from chunks that go to a file") {
  // So few clusters have their effects refitted.
  for (const int64_t cluster_rows : {12, 4800}) {
    Rows rows = panel_rows(3200);
    for (double& y : rows.y) y = std::floor(std::exp(y / 4));
    rows.clusters = runs_of(cluster_rows, rows.n);
    const Result expected = run(rows.model(), glm(BLB_POISSON), options_for(2, 5, 1));
    check_identical(run(rows.model(), glm(BLB_POISSON), options_for(2, 5, 3)), expected);
    Chunks chunks(rows, 7000);
    const Options cramped = options_for(2, 5, 2);
    ok(blb_options_set_memory_limit(cramped.get(), 10000000));
    check_identical(run(chunks.source(), glm(BLB_POISSON), cramped), expected);
  }
}

TEST_CASE("two ways of clustering have the variance of each, less that of their cells") {
  Rows rows(3000, BLB_GAUSSIAN);
  const std::vector<int64_t> firms = runs_of(50, rows.n);
  std::vector<int64_t> years(rows.n);
  std::vector<int64_t> cells(rows.n);
  for (int64_t i = 0; i < rows.n; ++i) {
    years[i] = i % 20;
    cells[i] = 20 * firms[i] + years[i];
    rows.x[i] += std::sin(firms[i]) + std::cos(years[i]);
  }
  const auto n = static_cast<double>(rows.n);
  const double mean = std::accumulate(rows.x.begin(), rows.x.begin() + rows.n, 0.0) / n;
  const auto sandwich = [&](const std::vector<int64_t>& clusters) {
    std::map<int64_t, double> sums;
    for (int64_t i = 0; i < rows.n; ++i) sums[clusters[i]] += (rows.x[i] - mean) / n;
    double variance = 0;
    for (const auto& [label, sum] : sums) variance += sum * sum;
    return variance;
  };
  const auto variance = [&](const std::vector<int64_t>& one, const std::vector<int64_t>& other) {
    rows.clusters = one;
    const Table table = rows.columns();
    ok(blb_table_cross_clusters(table.get(), other.data()));
    return array(run(table, statistic(BLB_MEAN), options_for(4, 50)), BLB_COVARIANCE)[0];
  };
  const double expected = sandwich(firms) + sandwich(years) - sandwich(cells);
  CHECK(variance(firms, years) == doctest::Approx(expected).scale(0));
  CHECK(variance(years, firms) == doctest::Approx(expected).scale(0));
}

TEST_CASE("what cannot absorb effects is refused by name") {
  Rows rows = panel_rows(60);
  const Options options = options_for(2, 10);
  const Estimator linear = glm(BLB_GAUSSIAN);
  check_fails(try_run(rows.model(), statistic(BLB_MEAN), options), BLB_ERROR_ARGUMENT,
              "only a linear model can absorb effects");
  Shards shards(rows, {0, 300, rows.n});
  check_fails(try_run(shards.source(), linear, options), BLB_ERROR_CALLBACK,
              "not a dispatch source");
  const Options cramped = options_for(2, 10);
  ok(blb_options_set_memory_limit(cramped.get(), 9000));
  check_fails(try_run(rows.model(), linear, cramped), BLB_ERROR_LIMIT, "64 absorbed levels");
  rows.absorbed["year"][5] = -1;
  check_fails(try_run(rows.model(), linear, options), BLB_ERROR_DATA, "'year' has the code -1");
}

}  // namespace host
