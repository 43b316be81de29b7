// Named columns beside the model matrix.
#include "checks.h"

namespace host {
namespace {

Rows rows_with_extras() {
  Rows rows(1000, BLB_GAUSSIAN);
  for (int64_t i = 0; i < rows.n; ++i) {
    rows.extras["time"].push_back(static_cast<double>(i) + 0.5);
    rows.extras["event"].push_back(-static_cast<double>(i));
  }
  return rows;
}

}  // namespace

TEST_CASE("extra columns reach a callback with their rows, from every kind of source") {
  const Rows rows = rows_with_extras();
  int64_t seen = 0;
  int64_t wrong = 0;
  auto inspect = [&](const blb_subset* subset, const double* weights, double* estimate) {
    for (const auto& [name, values] : rows.extras) {
      const double* held = blb_subset_extra(subset, name.c_str());
      for (int64_t i = 0; i < blb_subset_size(subset); ++i, ++seen) {
        wrong += held[i] != values[blb_subset_rows(subset)[i]];
      }
    }
    wrong += blb_subset_extra(subset, "other") != nullptr ||
             blb_subset_extra(subset, nullptr) != nullptr;
    wrong += blb_subset_columns(subset) != 4;
    return mean_of_last(subset, weights, estimate);
  };
  const Estimator estimator = callback(inspect);
  const Table table = rows.model();
  Chunks chunks(rows, 300);
  Shards shards(rows, {0, 450, 1000});
  shards.callback = estimator.get();
  for (const Source& source : {source_of(table), chunks.source(), shards.source()}) {
    seen = 0;
    run(source, estimator, options_for(2, 5, 1));
    CHECK(seen > 2000);
    CHECK(wrong == 0);
  }
}

TEST_CASE("extra columns change no model") {
  check_identical(run(rows_with_extras().model(), glm(BLB_GAUSSIAN), options_for(2, 10)),
                  run(Rows(1000, BLB_GAUSSIAN).model(), glm(BLB_GAUSSIAN), options_for(2, 10)));
}

TEST_CASE("an extra column is checked like any other") {
  const Rows rows = rows_with_extras();
  Rows changed = rows;
  Chunks chunks(rows, 300);
  chunks.later = &changed;
  const auto fit = [&](const auto& data) {
    chunks.passes = 0;
    return try_run(data, glm(BLB_GAUSSIAN), options_for(2, 10));
  };
  changed.extras["time"][700] = 0;
  check_fails(fit(chunks.source()), BLB_ERROR_DATA, "changed between passes");
  changed.extras["time"][700] = NAN;
  check_fails(fit(changed.model()), BLB_ERROR_DATA, "'time' has a missing value (NaN) in row 701");
  changed.extras.erase("time");
  check_fails(fit(chunks.source()), BLB_ERROR_DATA, "differ in their terms or per-row values");
}

}  // namespace host
