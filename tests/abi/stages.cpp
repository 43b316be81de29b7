// Runs whose data and subsets are on other machines.
#include <functional>

#include "checks.h"

namespace host {
namespace {

void reverse_all(Shards::Messages& messages) { std::reverse(messages.begin(), messages.end()); }
void lose_second(Shards::Messages& messages) { messages.erase(messages.begin() + 1); }
void lose_all(Shards::Messages& messages) { messages.clear(); }

void repeat_first(Shards::Messages& messages) {
  messages.push_back(message_from(serialize(messages.front().get())));
}

}  // namespace

TEST_CASE("shards give the result of one table, in any order of merging") {
  Rows rows(3000, BLB_BINOMIAL);
  Shards shards(rows, {0, 10, 1201, 1201, 3000});
  Estimator estimator = glm(BLB_BINOMIAL);
  const Options options = options_for(3, 20);

  SUBCASE("influence sampling") {}
  SUBCASE("a linear model") { estimator = glm(BLB_GAUSSIAN); }
  SUBCASE("disjoint") { ok(blb_options_set_sampling(options.get(), BLB_SAMPLING_DISJOINT)); }
  SUBCASE("no full-data fit") { ok(blb_options_set_skip_estimate(options.get(), 1)); }
  SUBCASE("clusters that straddle shards") { rows.clusters = runs_of(4, rows.n); }
  SUBCASE("adaptive r and s") {
    ok(blb_options_set_r(options.get(), BLB_AUTO));
    ok(blb_options_set_s(options.get(), BLB_AUTO));
  }
  SUBCASE("a statistic") {
    estimator = statistic(BLB_MEDIAN);
    ok(blb_options_set_skip_estimate(options.get(), 1));
  }
  SUBCASE("a callback") {
    estimator = mean_callback();
    shards.callback = estimator.get();
    ok(blb_options_set_skip_estimate(options.get(), 1));
  }

  const Result expected = run(rows.model(), estimator, options);
  check_same_to_rounding(run(shards.source(), estimator, options), expected);
  shards.sums = shards.draws = shards.replicates = reverse_all;
  check_same_to_rounding(run(shards.source(), estimator, options), expected);
}

TEST_CASE("a shard or subset that is missing or doubled is an error, never a smaller average") {
  const Rows rows(1500, BLB_BINOMIAL);
  Shards shards(rows, {0, 500, 1000, 1500});
  SUBCASE("a shard missing from later sums") {
    shards.sums = [passes = 0](Shards::Messages& sums) mutable {
      if (++passes > 1) lose_second(sums);
    };
  }
  SUBCASE("a shard missing from the draws") { shards.draws = lose_second; }
  SUBCASE("a subset missing") { shards.replicates = lose_second; }
  SUBCASE("no sums") { shards.sums = lose_all; }
  SUBCASE("no subsets") { shards.replicates = lose_all; }
  SUBCASE("sums doubled") { shards.sums = repeat_first; }
  SUBCASE("draws doubled") { shards.draws = repeat_first; }
  SUBCASE("a subset doubled") { shards.replicates = repeat_first; }

  const Outcome outcome = try_run(shards.source(), glm(BLB_BINOMIAL), options_for(3, 10));
  CAPTURE(outcome.reason);
  CHECK(outcome.status != BLB_OK);
  CHECK(outcome.status != BLB_ERROR_INTERNAL);
}

TEST_CASE("single stages") {
  const Rows rows(1500, BLB_BINOMIAL);
  Shards shards(rows, {0, 700, 1500});
  const Options options = options_for(3, 10);
  ok(blb_options_set_sampling(options.get(), BLB_SAMPLING_UNIFORM));
  check_resampled(contents(run(shards.source(), glm(BLB_BINOMIAL), options)));
  const Message plan = message_from(shards.last_plan);
  const Message subset = message_from(shards.last_subset);
  const auto scan = [&](const Source& shard, int64_t first_row) {
    return create<blb_message>(blb_scan, plan.get(), shard.get(), first_row, options.get());
  };

  SUBCASE("a repeated step gives the same bytes, on any number of threads") {
    ok(blb_options_set_threads(options.get(), 7));
    CHECK(serialize(scan(source_of(rows.model(700, 800)), 700).get()) == shards.last_draw);
    const Message again =
        create<blb_message>(blb_run_subset, plan.get(), subset.get(), nullptr, options.get());
    CHECK(serialize(again.get()) == shards.last_replicates);
  }
  SUBCASE("a shard may come in chunks, and a subset lists its rows in order") {
    Chunks chunks(rows, 99);
    const Message again =
        create<blb_message>(blb_message_subset, scan(chunks.source(), 0).get(), 2);
    const auto rows_of = [](const Message& message) {
      int64_t count = 0;
      ok(blb_message_rows(message.get(), nullptr, 0, &count));
      std::vector<int64_t> numbers(count);
      ok(blb_message_rows(message.get(), numbers.data(), count, &count));
      return numbers;
    };
    const std::vector<int64_t> numbers = rows_of(subset);
    REQUIRE(numbers.size() >= 400);
    CHECK(std::adjacent_find(numbers.begin(), numbers.end(), std::greater_equal<>()) ==
          numbers.end());
    CHECK(numbers.back() < rows.n);
    CHECK(rows_of(again) == numbers);
  }
  SUBCASE("overlapping shards do not merge, and the failure changes nothing") {
    const Message first = scan(source_of(rows.model(0, 701)), 0);
    const Bytes before = serialize(first.get());
    CHECK(blb_message_merge(first.get(), message_from(shards.last_draw).get()) != BLB_OK);
    CHECK(serialize(first.get()) == before);
  }
  SUBCASE("a shard with other columns is refused") {
    check_fails(outcome_of([&] { scan(source_of(rows.columns()), 0); }), BLB_ERROR_DATA);
  }
  SUBCASE("messages of another run are refused") {
    const Message mine = scan(source_of(rows.model(0, 700)), 0);
    ok(blb_options_set_seed(options.get(), 5));
    run(shards.source(), glm(BLB_BINOMIAL), options);
    blb_message* made = nullptr;
    CHECK(blb_message_merge(mine.get(), message_from(shards.last_draw).get()) ==
          BLB_ERROR_ARGUMENT);
    CHECK(blb_run_subset(message_from(shards.last_plan).get(), subset.get(), nullptr, nullptr,
                         &made) == BLB_ERROR_ARGUMENT);
  }
}

TEST_CASE("a plan for a callback cannot be carried out without it") {
  const Rows rows(500, BLB_GAUSSIAN);
  Shards shards(rows, {0, 500});
  check_fails(try_run(shards.source(), mean_callback(), options_for(2, 10)), BLB_ERROR_CALLBACK,
              "callback");
}

}  // namespace host
