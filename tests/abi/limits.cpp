// Data and settings that cannot be worked with are refused by their cause.
#include "checks.h"

namespace host {
namespace {

Table table_of(int64_t rows) { return create<blb_table>(blb_table_create, rows); }

Outcome try_linear(const Table& table, const Options& options = options_for(2, 10)) {
  return try_run(table, glm(BLB_GAUSSIAN), options);
}

}  // namespace

TEST_CASE("a model that cannot be fitted says why") {
  Rows rows(100, BLB_GAUSSIAN);
  const Values zeros(100, 0);
  const Table empty = table_of(100);
  ok(blb_table_add_matrix(empty.get(), zeros.data(), 1, BLB_COLUMN_MAJOR, 0));
  ok(blb_table_set_values(empty.get(), BLB_RESPONSE, rows.y.data(), nullptr));
  check_fails(try_linear(empty), BLB_ERROR_DATA, "every column is zero");

  // Without an intercept, some rows have a negative mean whatever the coefficients.
  const Values counts(100, 1);
  const Table signed_columns = rows.columns();
  ok(blb_table_set_values(signed_columns.get(), BLB_RESPONSE, counts.data(), nullptr));
  const Estimator additive =
      create<blb_estimator>(blb_estimator_glm, BLB_POISSON, BLB_LINK_IDENTITY);
  check_fails(try_run(signed_columns, additive, options_for(2, 10)), BLB_ERROR_NUMERIC,
              "within the family's range");

  rows.x[5] = 1e200;
  check_fails(try_linear(rows.model()), BLB_ERROR_NUMERIC, "too large to square");
}

TEST_CASE("the documented limits are enforced") {
  const std::vector<int32_t> codes{0, 1};
  const Values y{1, 2};
  const Table wide = table_of(2);
  ok(blb_table_add_factor(wide.get(), codes.data(), 0, 600000, nullptr, 600000));
  CHECK(blb_table_add_factor(wide.get(), codes.data(), 0, 600000, nullptr, 600000) ==
        BLB_ERROR_LIMIT);
  check_fails(try_run(wide, statistic(BLB_MEDIAN), options_for(2, 10)), BLB_ERROR_LIMIT,
              "the limit is 20000");
  ok(blb_table_set_values(wide.get(), BLB_RESPONSE, y.data(), nullptr));
  const Estimator newton = glm(BLB_GAUSSIAN);
  ok(blb_estimator_set_solver(newton.get(), BLB_SOLVER_NEWTON));
  check_fails(try_run(wide, newton, options_for(2, 10)), BLB_ERROR_LIMIT, "use L-BFGS");

  const Options tight = options_for(2, 10);
  ok(blb_options_set_memory_limit(tight.get(), 20000));
  check_fails(try_linear(Rows(2000, BLB_GAUSSIAN).model(), tight), BLB_ERROR_LIMIT,
              "one subset of b = 400 rows");
}

TEST_CASE("a built-in statistic does not ignore an offset") {
  const Rows rows(100, BLB_GAUSSIAN);
  const Values offset(100, 2);
  const Table table = rows.columns();
  ok(blb_table_set_values(table.get(), BLB_OFFSET, offset.data(), nullptr));
  check_fails(try_run(table, statistic(BLB_MEAN), options_for(2, 10)), BLB_ERROR_ARGUMENT,
              "no offset");
}

TEST_CASE("subsets that cannot be drawn as asked are refused") {
  Rows rows(1000, BLB_GAUSSIAN);
  rows.strata = runs_of(997, 1000);
  const Options disjoint = options_for(2, 10);
  ok(blb_options_set_sampling(disjoint.get(), BLB_SAMPLING_DISJOINT));
  check_fails(try_linear(rows.model(), disjoint), BLB_ERROR_ARGUMENT, "a stratum of 3 rows");

  Values chances(997, 0.5);
  chances.resize(1000, 1e-12);
  const auto try_chances = [&] {
    const Table table = rows.model();
    ok(blb_table_set_values(table.get(), BLB_PROBABILITIES, chances.data(), nullptr));
    return try_linear(table);
  };
  check_fails(try_chances(), BLB_ERROR_DATA, "no row of some stratum");
  rows.strata.clear();
  rows.clusters = runs_of(4, 1000);
  check_fails(try_chances(), BLB_ERROR_DATA, "different inclusion probabilities");
}

TEST_CASE("chunks that disagree in their strata or names are refused") {
  Rows rows(1000, BLB_GAUSSIAN);
  rows.strata = runs_of(500, 1000);
  Rows relabelled = rows;
  relabelled.strata[700] = 9;
  Chunks chunks(rows, 300);
  chunks.later = &relabelled;
  check_fails(try_run(chunks.source(), statistic(BLB_MEDIAN), options_for(2, 10)), BLB_ERROR_DATA,
              "changed between passes");
  const Options no_estimate = options_for(2, 10);
  ok(blb_options_set_skip_estimate(no_estimate.get(), 1));
  chunks.passes = 0;
  check_fails(try_run(chunks.source(), statistic(BLB_MEDIAN), no_estimate), BLB_ERROR_DATA,
              "the label 9 is new");

  std::vector<Table> parts;
  for (const char* last : {"c", "d"}) {
    const char* const names[] = {"a", "b", last};
    ok(blb_table_set_names(parts.emplace_back(rows.columns()).get(), names, 3));
  }
  const blb_chunk_fn next = [](void* user, int64_t index, const blb_table** chunk) {
    *chunk = index < 2 ? (*static_cast<std::vector<Table>*>(user))[index].get() : nullptr;
    return 0;
  };
  check_fails(try_run(create<blb_source>(blb_source_from_chunks, next, &parts), statistic(BLB_MEAN),
                      options_for(2, 10)),
              BLB_ERROR_DATA, "names or order of their columns");
}

TEST_CASE("plans, and the rows of different subsets, are not merged") {
  const Rows rows(1000, BLB_GAUSSIAN);
  Shards shards(rows, {0, 1000});
  run(shards.source(), glm(BLB_GAUSSIAN), options_for(2, 10));
  const auto try_merge = [](const Message& into, const Message& from) {
    return outcome_of([&] { ok(blb_message_merge(into.get(), from.get())); });
  };
  check_fails(try_merge(message_from(shards.last_plan), message_from(shards.last_plan)),
              BLB_ERROR_ARGUMENT, "plans cannot");
  const Message first =
      create<blb_message>(blb_message_subset, message_from(shards.last_draw).get(), 0);
  check_fails(try_merge(first, message_from(shards.last_subset)), BLB_ERROR_ARGUMENT,
              "subsets 0 and 1");
}

}  // namespace host
