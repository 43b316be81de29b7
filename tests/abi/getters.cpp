// What the bindings read from the core, so as not to keep copies of it.
#include "checks.h"

namespace host {
namespace {

std::vector<blb_aliasing> aliasing_of(const Table& table, size_t columns) {
  std::vector<blb_aliasing> aliasing(columns, BLB_COLLINEAR);
  ok(blb_table_aliasing(table.get(), aliasing.data(), length(aliasing)));
  return aliasing;
}

std::string warning_of(const Result& result, blb_interval type, double level) {
  int64_t size = 0;
  ok(blb_result_interval_warning(result.get(), type, level, nullptr, 0, &size));
  std::string text(size, '?');
  ok(blb_result_interval_warning(result.get(), type, level, text.data(), size, &size));
  REQUIRE(text.back() == '\0');
  text.pop_back();
  return text;
}

}  // namespace

TEST_CASE("the defaults are those that the header states") {
  const Values stated{20, 100, 0.05, 20, 3, 1000, 1000, 0x1p32};
  for (int which = 0; which < length(stated); ++which) {
    double value = 0;
    ok(blb_options_default(static_cast<blb_setting>(which), &value));
    CHECK(value == stated[which]);
  }
}

TEST_CASE("the default b is the one that a run takes") {
  for (const int64_t rows : {50, 6000, 20000}) {
    int64_t b = 0;
    ok(blb_default_b(rows, &b));
    CHECK(b == integer(run(Rows(rows, BLB_GAUSSIAN).model(), glm(BLB_GAUSSIAN), options_for(1, 2)),
                       BLB_USED_B));
  }
}

TEST_CASE("Wald tests agree with z tests, and with the closed form for two entries") {
  const Result result = run(Rows(300, BLB_GAUSSIAN).model(), glm(BLB_GAUSSIAN), options_for(4, 50));
  const Values estimate = array(result, BLB_ESTIMATE);
  const Values covariance = array(result, BLB_COVARIANCE);
  const auto tested = [&](const Values& contrasts, int64_t given, const double* nulls) {
    Values test(3);
    ok(blb_result_wald(result.get(), contrasts.data(), length(contrasts) / 4, given, nulls, nullptr,
                       test.data()));
    return test;
  };
  const Values last = tested({0, 0, 0, 1}, 0, nullptr);
  CHECK(std::sqrt(last[0]) == doctest::Approx(std::abs(array(result, BLB_Z_VALUE)[3])));
  CHECK(last[1] == doctest::Approx(array(result, BLB_P_VALUE)[3]).scale(0));

  const Values both{0, 0, 0, 0, 1, 0, 0, 1};
  const Values nulls{estimate[2] - 0.1, estimate[3] - 0.05};
  const double statistic =
      (0.01 * covariance[15] - 0.01 * covariance[11] + 0.0025 * covariance[10]) /
      (covariance[10] * covariance[15] - covariance[11] * covariance[11]);
  CHECK(distance(tested(both, 0, nulls.data()), {statistic, std::exp(-statistic / 2), 0}) < 1e-9);
  CHECK(tested(both, 1, nulls.data())[0] == doctest::Approx(statistic - 0.01 / covariance[10]));
  CHECK(std::isnan(tested({0, 0, 0, 0, 0, 0, 1, 2}, 0, nullptr)[0]));
}

TEST_CASE("a prediction has the delta method's error, and its interval on the link's scale") {
  const Result result = run(Rows(300, BLB_GAUSSIAN).model(), glm(BLB_GAUSSIAN), options_for(4, 50));
  const Table table = create<blb_table>(blb_table_create, 1);
  const double x = 2;
  ok(blb_table_add_matrix(table.get(), &x, 1, BLB_COLUMN_MAJOR, 0));
  ok(blb_table_set_values(table.get(), BLB_OFFSET, &x, nullptr));
  Values found(4);
  ok(blb_result_predict(result.get(), table.get(), 2, BLB_LINK_LOG, 0.95, found.data(), 4));
  const double mean = std::exp(x * array(result, BLB_ESTIMATE)[2] + x);
  const double error = x * array(result, BLB_STANDARD_ERROR)[2];
  const double factor = std::exp(1.959963984540054 * error);
  CHECK(distance(found, {mean, mean * error, mean / factor, mean * factor}) < 1e-9);
}

TEST_CASE("simultaneous intervals are warned of for few rows, also once stored") {
  const auto warned = [](int64_t rows, const int32_t* among) {
    const Result result = result_from(serialize(
        run(rows_in_arms(rows).columns(), by_arm(statistic(BLB_MEAN)), options_for(4, 50)).get()));
    int64_t size = 0;
    blb_remedy remedy{};
    ok(blb_result_simultaneous_cause(result.get(), BLB_PERCENTILE, 0.95, among,
                                     integer(result, BLB_SIZE), &remedy, nullptr, 0, &size));
    CHECK((remedy == BLB_REMEDY_STUDENTIZE) == (size > 1));
    int64_t with_remedy = 0;
    ok(blb_result_simultaneous_warning(result.get(), BLB_PERCENTILE, 0.95, among,
                                       integer(result, BLB_SIZE), nullptr, 0, &with_remedy));
    CHECK((with_remedy > size) == (size > 1));
    return size > 1;
  };
  const std::array<int32_t, 16> first_alone{1};
  CHECK(warned(30, nullptr));
  CHECK(!warned(30, first_alone.data()));
  CHECK(!warned(3000, nullptr));
}

TEST_CASE("an interval is warned of exactly when a tail holds no resample") {
  const Result result =
      run(Rows(100, BLB_GAUSSIAN).columns(), statistic(BLB_MEAN), options_for(3, 13));
  CHECK(warning_of(result, BLB_PERCENTILE, 0.95).empty());
  CHECK(warning_of(result, BLB_NORMAL, 0.999).empty());
  CHECK(warning_of(result, BLB_BASIC, 0.96).find("at least 49 resamples, and with 39") !=
        std::string::npos);
  CHECK(warning_of(result, BLB_BCA, 0.999999).find("at least 1,999,999") != std::string::npos);
}

TEST_CASE("aliasing names the columns that are dropped, and those that they are made of") {
  // With few rows a QR decomposition decides, and with many a pass confirms what X'X shows.
  for (const int64_t n : {50, 12000}) {
    const Rows rows(n, BLB_GAUSSIAN);
    Values sum(n);
    Values weights(n, 1);
    std::vector<int32_t> codes(n);
    for (int64_t i = 0; i < n; ++i) {
      sum[i] = rows.x[i] - 3 * rows.x[2 * n + i];
      codes[i] = static_cast<int32_t>(i % 9);
    }
    // The factor comes first in the model, and last in the library's own order.
    const Table table = create<blb_table>(blb_table_create, n);
    ok(blb_table_add_factor(table.get(), codes.data(), 0, 9, nullptr, 9));
    ok(blb_table_add_matrix(table.get(), rows.x.data(), 3, BLB_COLUMN_MAJOR, 0));
    std::vector<blb_aliasing> expected(12, BLB_ESTIMABLE);
    CHECK(aliasing_of(table, 12) == expected);

    ok(blb_table_add_matrix(table.get(), sum.data(), 1, BLB_COLUMN_MAJOR, 0));
    expected[9] = expected[11] = BLB_COLLINEAR;
    expected.push_back(BLB_ALIASED);
    CHECK(aliasing_of(table, 13) == expected);

    for (int64_t i = 4; i < n; i += 9) weights[i] = 0;
    ok(blb_table_set_values(table.get(), BLB_WEIGHTS, weights.data(), nullptr));
    expected[4] = BLB_ALIASED;
    CHECK(aliasing_of(table, 13) == expected);

    sum[7] = NAN;
    check_fails(outcome_of([&] { aliasing_of(table, 13); }), BLB_ERROR_DATA, "row 8");
  }
}

TEST_CASE("aliasing is refused where X'X would not fit in memory") {
  const int32_t code = 0;
  const Table table = create<blb_table>(blb_table_create, 1);
  ok(blb_table_add_factor(table.get(), &code, 0, 10001, nullptr, 10001));
  check_fails(outcome_of([&] { aliasing_of(table, 10001); }), BLB_ERROR_LIMIT, "10000");
}

}  // namespace host
