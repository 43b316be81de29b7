// Simulated rows, offered as a table or in chunks.
#ifndef BLB_TESTS_HOST_ROWS_H
#define BLB_TESTS_HOST_ROWS_H

#include <algorithm>
#include <cmath>
#include <map>
#include <random>
#include <string>

#include "handles.h"

namespace host {

// Standard normal covariates, with a linear or logistic response.
struct Rows {
  static constexpr int64_t kColumns = 3;

  Rows(int64_t rows, blb_family family, uint64_t seed = 1) : n(rows), x(n * kColumns), y(n) {
    std::mt19937_64 random(seed);
    std::normal_distribution<double> normal;
    for (double& value : x) value = normal(random);
    for (int64_t i = 0; i < n; ++i) {
      const double eta = 0.3 + x[i] - 0.5 * x[n + i];
      y[i] = family == BLB_BINOMIAL ? std::bernoulli_distribution(1 / (1 + std::exp(-eta)))(random)
                                    : eta + normal(random);
    }
  }

  // The covariates alone, for statistics.
  Table columns(int64_t first, int64_t count) const { return slice(first, count, false); }
  Table columns() const { return columns(0, n); }

  // An intercept, the covariates and the response.
  Table model(int64_t first, int64_t count) const { return slice(first, count, true); }
  Table model() const { return model(0, n); }

  int64_t n;
  bool intercept = true;
  Values x;  // column-major
  Values y;
  std::vector<int64_t> clusters;  // may be empty
  std::vector<int64_t> strata;    // may be empty
  std::map<std::string, Values> extras;
  std::map<std::string, std::vector<int32_t>> absorbed;  // codes from 0, in place of the intercept

 private:
  Table slice(int64_t first, int64_t count, bool is_model) const {
    Table table = create<blb_table>(blb_table_create, count);
    if (is_model && intercept && absorbed.empty()) ok(blb_table_add_intercept(table.get()));
    ok(blb_table_add_matrix(table.get(), x.data() + first, kColumns, BLB_COLUMN_MAJOR, n));
    if (is_model) ok(blb_table_set_values(table.get(), BLB_RESPONSE, y.data() + first, "outcome"));
    if (!clusters.empty()) ok(blb_table_set_clusters(table.get(), clusters.data() + first));
    if (!strata.empty()) ok(blb_table_set_strata(table.get(), strata.data() + first));
    for (const auto& [name, values] : extras) {
      ok(blb_table_add_extra(table.get(), values.data() + first, name.c_str()));
    }
    for (const auto& [name, codes] : absorbed) {
      const int32_t levels = *std::max_element(codes.begin(), codes.end()) + 1;
      ok(blb_table_absorb(table.get(), codes.data() + first, 0, levels, name.c_str()));
    }
    return table;
  }
};

inline std::vector<int64_t> runs_of(int64_t size, int64_t n) {
  std::vector<int64_t> labels(n);
  for (int64_t i = 0; i < n; ++i) labels[i] = i / size;
  return labels;
}

// A balanced panel, with 12 rows for each firm and four years.
inline Rows panel_rows(int32_t firms) {
  Rows rows(int64_t{12} * firms, BLB_GAUSSIAN);
  for (int32_t i = 0; i < rows.n; ++i) {
    rows.absorbed["firm"].push_back(i / 12);
    rows.absorbed["year"].push_back(i % 4);
    rows.y[i] += i / 12 % 7 - i % 4;
  }
  return rows;
}

// A third of them are in the arm "new", and the rest in "old".
inline Rows rows_in_arms(int64_t n) {
  Rows rows(n, BLB_GAUSSIAN);
  for (int64_t i = 0; i < n; ++i) rows.extras["arm"].push_back(i % 3 == 0 ? 1 : 0);
  return rows;
}

inline Estimator by_arm(Estimator estimator) {
  const char* const arms[] = {"old", "new"};
  ok(blb_estimator_set_groups(estimator.get(), "arm", arms, 2));
  return estimator;
}

// A chunk source. The first pass reads `rows`, and later passes read `later`.
struct Chunks {
  Chunks(const Rows& all, int64_t chunk_size) : rows(&all), later(&all), size(chunk_size) {}

  Source source() { return create<blb_source>(blb_source_from_chunks, next, this); }

  static int next(void* user, int64_t index, const blb_table** chunk) {
    Chunks& self = *static_cast<Chunks*>(user);
    if (index == 0) ++self.passes;
    const Rows& rows = self.passes == 1 ? *self.rows : *self.later;
    const int64_t first = index * self.size;
    try {
      self.current =
          first < rows.n ? rows.model(first, std::min(self.size, rows.n - first)) : nullptr;
    } catch (const Failure& failure) {
      return blb_fail(failure.what());
    }
    *chunk = self.current.get();
    return 0;
  }

  const Rows* rows;
  const Rows* later;
  int64_t size;
  int64_t passes = 0;
  Table current;
};

}  // namespace host

#endif
