// Absorbed effects, against the same model with a column for each level.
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

TEST_CASE("what cannot absorb effects is refused by name") {
  Rows rows = panel_rows(60);
  const Options options = options_for(2, 10);
  const Estimator linear = glm(BLB_GAUSSIAN);
  check_fails(try_run(rows.model(), glm(BLB_POISSON), options), BLB_ERROR_ARGUMENT,
              "only a linear model");
  Chunks chunks(rows, 300);
  check_fails(try_run(chunks.source(), linear, options), BLB_ERROR_ARGUMENT, "a chunk source");
  const Options cramped = options_for(2, 10);
  ok(blb_options_set_memory_limit(cramped.get(), 20000));
  check_fails(try_run(rows.model(), linear, cramped), BLB_ERROR_LIMIT, "a copy of the 3 columns");
  rows.absorbed["year"][5] = -1;
  check_fails(try_run(rows.model(), linear, options), BLB_ERROR_DATA, "'year' has the code -1");
}

}  // namespace host
