// Estimators that the host supplies.
#include <atomic>
#include <mutex>
#include <numeric>
#include <set>
#include <thread>

#include "checks.h"
#include "host/openblas.h"

namespace host {
namespace {

// Counts the life of subset states. Call number `failing_...` of each kind fails.
struct Ledger {
  struct State {
    const int64_t* rows;
    int64_t first_row;
    std::atomic<int> users{0};
  };

  Estimator estimator() {
    Estimator made = create<blb_estimator>(blb_estimator_callback, estimate, this, 1, 0);
    ok(blb_estimator_set_prepare(made.get(), prepare, release));
    return made;
  }

  static int prepare(void* user, const blb_subset* subset, void** state) {
    Ledger& self = *static_cast<Ledger*>(user);
    if (++self.attempts == self.failing_prepare) return blb_fail("cannot prepare");
    ++self.prepared;
    *state = new State{blb_subset_rows(subset), blb_subset_rows(subset)[0]};
    return 0;
  }

  static int estimate(void* user, void* opaque, const blb_subset* subset, const double* weights,
                      double* value) {
    Ledger& self = *static_cast<Ledger*>(user);
    State& state = *static_cast<State*>(opaque);
    if (++state.users != 1 || state.rows != blb_subset_rows(subset)) ++self.misuses;
    const int status = mean_of_last(subset, weights, value);
    --state.users;
    return ++self.estimates == self.failing_estimate ? blb_fail("cannot estimate") : status;
  }

  static void release(void* user, void* opaque) {
    Ledger& self = *static_cast<Ledger*>(user);
    const std::unique_ptr<State> state(static_cast<State*>(opaque));
    if (state->rows[0] != state->first_row) ++self.misuses;
    ++self.released;
  }

  int failing_prepare = 0;
  int failing_estimate = 0;
  std::atomic<int> attempts{0}, prepared{0}, estimates{0}, released{0}, misuses{0};
};

}  // namespace

TEST_CASE("a callback for the mean gives what the built-in mean gives") {
  const Rows rows(2000, BLB_GAUSSIAN);
  const Table table = create<blb_table>(blb_table_create, rows.n);
  ok(blb_table_add_matrix(table.get(), rows.y.data(), 1, BLB_COLUMN_MAJOR, 0));
  const Result custom = run(table, mean_callback(), options_for(4, 30));
  const Options uniform = options_for(4, 30);
  ok(blb_options_set_sampling(uniform.get(), BLB_SAMPLING_UNIFORM));
  const Result native = run(table, statistic(BLB_MEAN), uniform);
  for (const blb_array which : {BLB_ESTIMATE, BLB_SUBSET_ESTIMATES, BLB_DEVIATIONS}) {
    CHECK(distance(array(custom, which), array(native, which)) < 1e-10);
  }
}

TEST_CASE("a subset holds its own rows of the table, and each resample has n rows in all") {
  const Rows rows(2000, BLB_GAUSSIAN);
  const Options options = options_for(3, 10, 1);
  ok(blb_options_set_b(options.get(), 150));
  ok(blb_options_set_skip_estimate(options.get(), 1));
  int resamples = 0;
  int wrong = 0;
  auto inspect = [&](const blb_subset* subset, const double* weights, double* estimate) {
    const int64_t b = blb_subset_size(subset);
    const int64_t* at = blb_subset_rows(subset);
    const double* x = blb_subset_matrix(subset);
    const double* y = blb_subset_values(subset, BLB_RESPONSE);
    wrong += b != 150 || std::set<int64_t>(at, at + b).size() != 150;
    wrong += blb_subset_columns(subset) != 4 || blb_subset_values(subset, BLB_OFFSET) != nullptr;
    wrong += blb_subset_values(subset, static_cast<blb_role>(7)) != nullptr;
    for (int64_t i = 0; i < b; ++i) {
      wrong += x[i] != 1 || x[b + i] != rows.x[at[i]] || y[i] != rows.y[at[i]];
    }
    if (std::all_of(weights, weights + b, [](double w) { return w == std::floor(w); })) {
      ++resamples;
      wrong += std::accumulate(weights, weights + b, 0.0) != 2000;
    }
    return mean_of_last(subset, weights, estimate);
  };
  run(rows.model(), callback(inspect), options);
  CHECK(resamples == 30);
  CHECK(wrong == 0);
}

TEST_CASE("a table with no columns serves a callback that keeps the data itself") {
  const Rows rows(1000, BLB_GAUSSIAN);
  auto total = [&](const blb_subset* subset, const double* weights, double* estimate) {
    *estimate = 0;
    for (int64_t i = 0; i < blb_subset_size(subset); ++i) {
      *estimate += weights[i] * rows.y[blb_subset_rows(subset)[i]];
    }
    return blb_subset_matrix(subset) == nullptr ? 0 : blb_fail("a matrix without columns");
  };
  const Result result =
      run(create<blb_table>(blb_table_create, rows.n), callback(total), options_for(2, 10));
  CHECK(distance(array(result, BLB_ESTIMATE), {std::reduce(rows.y.begin(), rows.y.end())}) < 1e-12);
  CHECK_FALSE(names(result)[0].empty());
}

TEST_CASE("an entry that is NaN on every tenth call is counted, shown and left out") {
  const Rows rows(2000, BLB_GAUSSIAN);
  int calls = 0;
  auto flaky = [&](const blb_subset* subset, const double* weights, double* estimate) {
    const int status = mean_of_last(subset, weights, estimate);
    const bool is_resample = blb_subset_size(subset) < rows.n && weights[0] == std::floor(*weights);
    estimate[1] = is_resample && ++calls % 10 == 0 ? NAN : estimate[0];
    return status;
  };
  const Result result = run(rows.model(), callback(flaky, 2), options_for(4, 100, 1));

  CHECK(array(result, BLB_NOT_FINITE) == Values{0, 40});
  const auto found = notices(result);
  REQUIRE(found.count(BLB_NOTICE_FAILURES) == 1);
  CHECK(found.find(BLB_NOTICE_FAILURES)->second.concerns == std::vector<int32_t>{0, 1});
  CHECK(names(result)[0] != names(result)[1]);
  for (const blb_interval type : {BLB_PERCENTILE, BLB_BASIC, BLB_NORMAL, BLB_BCA}) {
    const Values widths = width(result, type);
    CHECK(widths[1] / widths[0] == doctest::Approx(1).epsilon(0.05));
  }
}

TEST_CASE("an entry that mostly fails gets no standard error and no interval") {
  const Rows rows(1000, BLB_GAUSSIAN);
  auto fragile = [&](const blb_subset* subset, const double* weights, double* estimate) {
    const int status = mean_of_last(subset, weights, estimate);
    if (std::fmod(weights[0], 2) == 0) *estimate = INFINITY;
    return status;
  };
  const Result result = run(rows.model(), callback(fragile), options_for(4, 50));
  CHECK(notices(result).count(BLB_NOTICE_UNASSESSABLE) == 1);
  CHECK(std::isnan(array(result, BLB_STANDARD_ERROR)[0]));
  for (const blb_interval type : {BLB_PERCENTILE, BLB_BASIC, BLB_NORMAL, BLB_BCA}) {
    CHECK(std::isnan(interval(result, type)[0]));
  }
}

TEST_CASE("a failing estimator stops the run with its own words") {
  const Rows rows(1000, BLB_GAUSSIAN);
  for (const int32_t threads : {1, 4}) {
    for (const int failing : {1, 2, 30}) {
      std::atomic<int> calls{0};
      auto fails = [&](const blb_subset* subset, const double* weights, double* estimate) {
        return ++calls >= failing ? blb_fail("100%s singular")
                                  : mean_of_last(subset, weights, estimate);
      };
      check_fails(try_run(rows.model(), callback(fails), options_for(50, 20, threads)),
                  BLB_ERROR_CALLBACK, "100%s singular");
      CHECK(calls < failing + threads);
    }
  }
}

TEST_CASE("a failure without a reason is not given an earlier failure's") {
  const Rows rows(300, BLB_GAUSSIAN);
  auto mute = [](const blb_subset*, const double*, double*) { return 7; };
  blb_fail("stale");
  const Outcome outcome = try_run(rows.model(), callback(mute), options_for(2, 10, 1));
  check_fails(outcome, BLB_ERROR_CALLBACK);
  CHECK_FALSE(outcome.mentions("stale"));
}

TEST_CASE("an estimator that leaves an entry unwritten stops the run") {
  const Rows rows(300, BLB_GAUSSIAN);
  auto idle = [](const blb_subset*, const double*, double*) { return 0; };
  auto* one_of_two = mean_of_last;
  check_fails(try_run(rows.model(), callback(idle), options_for(2, 10)), BLB_ERROR_CALLBACK);
  check_fails(try_run(rows.model(), callback(one_of_two, 2), options_for(2, 10)),
              BLB_ERROR_CALLBACK);
}

TEST_CASE("each prepared state is used by one thread at a time and released once") {
  const Rows rows(1000, BLB_GAUSSIAN);
  Ledger ledger;
  const Options options = options_for(6, 20, 4);
  const auto attempt = [&] { return try_run(rows.model(), ledger.estimator(), options); };

  SUBCASE("on success: once for the full data and once for each subset") {
    CHECK(attempt().status == BLB_OK);
    CHECK(ledger.prepared == 7);
  }
  SUBCASE("with more threads than subsets") {
    ok(blb_options_set_s(options.get(), 1));
    ok(blb_options_set_r(options.get(), 300));
    CHECK(attempt().status == BLB_OK);
  }
  SUBCASE("when prepare fails") {
    ledger.failing_prepare = 4;
    check_fails(attempt(), BLB_ERROR_CALLBACK, "cannot prepare");
  }
  SUBCASE("when an estimate fails") {
    ledger.failing_estimate = 50;
    check_fails(attempt(), BLB_ERROR_CALLBACK, "cannot estimate");
  }
  SUBCASE("when cancelled") {
    ok(blb_options_set_s(options.get(), 10000));
    const blb_cancel_fn begun = [](void* user) -> int {
      return static_cast<Ledger*>(user)->prepared > 2;
    };
    ok(blb_options_set_cancel(options.get(), begun, &ledger));
    check_fails(attempt(), BLB_ERROR_CANCELLED);
  }
  CHECK(ledger.prepared > 0);
  CHECK(ledger.released == ledger.prepared.load());
  CHECK(ledger.misuses == 0);
}

TEST_CASE("the calling-thread flag keeps an estimator there, and changes no result") {
  const Rows rows(1000, BLB_GAUSSIAN);
  std::mutex mutex;
  std::set<std::thread::id> seen;
  auto record = [&](const blb_subset* subset, const double* weights, double* estimate) {
    std::this_thread::sleep_for(std::chrono::microseconds(100));  // Lets every thread get a turn.
    const std::lock_guard<std::mutex> lock(mutex);
    seen.insert(std::this_thread::get_id());
    return mean_of_last(subset, weights, estimate);
  };
  const Options options = options_for(12, 20, 4);
  const Result pinned =
      run(rows.model(), callback(record, 1, BLB_CALLBACK_CALLING_THREAD), options);
  CHECK(seen == std::set<std::thread::id>{std::this_thread::get_id()});
  check_identical(run(rows.model(), callback(record), options), pinned);
  CHECK((seen.size() > 1) == !openblas_is_serial());
}

TEST_CASE("a given or skipped estimate spares the call on the full data") {
  const Rows rows(1000, BLB_GAUSSIAN);
  const Options options = options_for(3, 20);
  const Result usual = run(rows.model(), mean_callback(), options);
  auto subsets_only = [&](const blb_subset* subset, const double* weights, double* estimate) {
    return blb_subset_size(subset) == rows.n ? blb_fail("called on the full data")
                                             : mean_of_last(subset, weights, estimate);
  };

  SUBCASE("given") {
    ok(blb_options_set_estimate(options.get(), array(usual, BLB_ESTIMATE).data(), 1));
    check_identical(run(rows.model(), callback(subsets_only), options), usual);
  }
  SUBCASE("given as NaN") {
    const double missing = NAN;
    ok(blb_options_set_estimate(options.get(), &missing, 1));
    const Result result = run(rows.model(), callback(subsets_only), options);
    CHECK(std::isnan(array(result, BLB_STANDARD_ERROR).front()));
    blb_notice kind = BLB_NOTICE_NO_ESTIMATE;
    const char* words = nullptr;
    int32_t concerned = 0;
    ok(blb_result_notice(result.get(), 0, &kind, &words, &concerned, 1));
    CHECK(kind == BLB_NOTICE_UNASSESSABLE);
    CHECK(concerned == 1);
  }
  SUBCASE("skipped") {
    ok(blb_options_set_skip_estimate(options.get(), 1));
    const Result result = run(rows.model(), callback(subsets_only), options);
    CHECK(integer(result, BLB_HAS_ESTIMATE) == 0);
    CHECK(width(result, BLB_PERCENTILE) == width(usual, BLB_PERCENTILE));
    check_fails(outcome_of([&] { array(result, BLB_ESTIMATE); }), BLB_ERROR_UNAVAILABLE);
    check_fails(outcome_of([&] { interval(result, BLB_NORMAL); }), BLB_ERROR_UNAVAILABLE);
  }
}

}  // namespace host
