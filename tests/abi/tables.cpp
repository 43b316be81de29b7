// However the same numbers are laid out or coded, the fit is the same.
#include "checks.h"

namespace host {
namespace {

Result linear_fit(const Table& table, const Values& response) {
  ok(blb_table_set_values(table.get(), BLB_RESPONSE, response.data(), nullptr));
  return run(table, glm(BLB_GAUSSIAN), options_for(3, 20));
}

Table intercept_only(int64_t n) {
  Table table = create<blb_table>(blb_table_create, n);
  ok(blb_table_add_intercept(table.get()));
  return table;
}

}  // namespace

TEST_CASE("row-major and column-major matrices agree, packed or padded") {
  const Rows rows(1500, BLB_GAUSSIAN);
  const Result expected = linear_fit(rows.model(), rows.y);
  for (const int64_t padding : {0, 2}) {
    for (const blb_layout layout : {BLB_ROW_MAJOR, BLB_COLUMN_MAJOR}) {
      const bool by_row = layout == BLB_ROW_MAJOR;
      const int64_t stride = (by_row ? Rows::kColumns : rows.n) + padding;
      Values matrix(stride * (by_row ? rows.n : Rows::kColumns), NAN);
      for (int64_t i = 0; i < rows.n; ++i) {
        for (int64_t j = 0; j < Rows::kColumns; ++j) {
          matrix[by_row ? i * stride + j : j * stride + i] = rows.x[j * rows.n + i];
        }
      }
      const Table table = intercept_only(rows.n);
      ok(blb_table_add_matrix(table.get(), matrix.data(), Rows::kColumns, layout,
                              padding == 0 ? 0 : stride));
      check_close(contents(linear_fit(table, rows.y)), contents(expected), 1e-10);
    }
  }
}

TEST_CASE("integers, factors and interactions equal the matrix that they stand for") {
  const Rows rows(1500, BLB_GAUSSIAN);
  const int64_t n = rows.n;
  const double helmert[] = {-1, 1, 0, -1, -1, 2};
  const double treatment[] = {0, 1, 0, 0, 0, 1};
  const double* contrasts = nullptr;
  SUBCASE("indicators") {}
  SUBCASE("dense contrasts") { contrasts = helmert; }
  const double* coding = contrasts ? contrasts : treatment;

  std::vector<int32_t> counts(n);
  std::vector<int32_t> codes(n);
  Values dense(5 * n);
  for (int64_t i = 0; i < n; ++i) {
    counts[i] = static_cast<int32_t>(i % 7);
    codes[i] = static_cast<int32_t>(1 + i % 3);
    dense[i] = counts[i];
    for (int64_t j = 0; j < 2; ++j) {
      dense[(1 + j) * n + i] = coding[3 * j + i % 3];
      dense[(3 + j) * n + i] = coding[3 * j + i % 3] * rows.x[i];
    }
  }
  const Table coded = intercept_only(n);
  ok(blb_table_add_integers(coded.get(), counts.data()));
  ok(blb_table_add_factor(coded.get(), codes.data(), 1, 3, contrasts, 2));
  ok(blb_table_add_matrix(coded.get(), rows.x.data(), 1, BLB_COLUMN_MAJOR, 0));
  ok(blb_table_add_factor(coded.get(), codes.data(), 1, 3, contrasts, 2));
  ok(blb_table_interact(coded.get(), 2));
  const Table expanded = intercept_only(n);
  ok(blb_table_add_matrix(expanded.get(), dense.data(), 5, BLB_COLUMN_MAJOR, 0));

  check_same_to_rounding(linear_fit(coded, rows.y), linear_fit(expanded, rows.y));
}

TEST_CASE("a sparse matrix and its interactions equal the matrix that they stand for") {
  const Rows rows(6000, BLB_GAUSSIAN);
  const int64_t n = rows.n;
  constexpr int32_t p = 24;
  int64_t most = 3;
  SUBCASE("held sparse") {}
  SUBCASE("held dense") { most = p; }

  std::vector<int64_t> starts{0};
  std::vector<int32_t> indices;
  std::vector<int32_t> codes(n);
  Values values;
  Values dense(2 * n * p);
  for (int64_t i = 0; i < n; ++i) {
    codes[i] = static_cast<int32_t>(i / 7 % 2);
    for (int32_t k = 0; k < i % 4; ++k) {
      indices.push_back(8 * k + static_cast<int32_t>(i / 4 % 8));
      values.push_back(rows.x[k * n + i]);
      dense[(codes[i] * p + indices.back()) * n + i] = values.back();
    }
    starts.push_back(length(values));
  }
  const Table sparse = intercept_only(n);
  ok(blb_table_add_sparse(sparse.get(), starts.data(), indices.data(), values.data(), p, most));
  ok(blb_table_add_factor(sparse.get(), codes.data(), 0, 2, nullptr, 2));
  ok(blb_table_interact(sparse.get(), 2));
  const Table expanded = intercept_only(n);
  ok(blb_table_add_matrix(expanded.get(), dense.data(), int64_t{2} * p, BLB_COLUMN_MAJOR, 0));

  check_same_to_rounding(linear_fit(sparse, rows.y), linear_fit(expanded, rows.y));
}

TEST_CASE("a sparse matrix that breaks its own description is refused") {
  const Values values{1, 2, 3};
  std::vector<int64_t> starts{0, 2, 2, 3};
  std::vector<int32_t> indices{0, 5, 1};
  const char* reason = "must ascend from 0 and stay below 40";
  SUBCASE("a column twice") { indices[1] = 0; }
  SUBCASE("a negative column") { indices[2] = -1; }
  SUBCASE("a column too far") { indices[1] = 40; }
  SUBCASE("too full a row") {
    starts = {0, 3, 3, 3};
    reason = "may have only 2";
  }
  const Table table = intercept_only(3);
  ok(blb_table_add_sparse(table.get(), starts.data(), indices.data(), values.data(), 40, 2));
  CHECK_THROWS_WITH(linear_fit(table, values), doctest::Contains(reason));
}

TEST_CASE("rescaling a column rescales its interval, and shifting y moves only the intercept") {
  constexpr int64_t p = 4;
  for (uint64_t seed = 1; seed <= 3; ++seed) {
    Rows rows(1500, BLB_GAUSSIAN, seed);
    const Values before = interval(linear_fit(rows.model(), rows.y), BLB_PERCENTILE);
    const double scale = std::pow(-37.0, 2 * seed);
    const double shift = 100.0 * static_cast<double>(seed);
    for (int64_t i = 0; i < rows.n; ++i) {
      rows.x[i] *= scale;
      rows.y[i] += shift;
    }
    Values after = interval(linear_fit(rows.model(), rows.y), BLB_PERCENTILE);
    for (const int64_t end : {int64_t{0}, p}) {
      after[end] -= shift;
      after[end + 1] *= scale;
    }
    CHECK(distance(after, before) < 1e-8);
  }
}

TEST_CASE("names are copied, and a result outlives all that made it") {
  Result result;
  {
    const Rows rows(200, BLB_GAUSSIAN);
    const Table table = rows.columns();
    std::string first = "a name too long to be stored inline";
    const char* const given[] = {first.c_str(), "größe", "100%s"};
    ok(blb_table_set_names(table.get(), given, 3));
    std::fill(first.begin(), first.end(), '?');
    result = run(table, statistic(BLB_MEAN), options_for(2, 10));
  }
  const std::vector<std::string> expected{"a name too long to be stored inline", "größe", "100%s"};
  CHECK(names(result) == expected);
  CHECK(array(result, BLB_STANDARD_ERROR)[0] > 0);
}

}  // namespace host
