// Anchored resamples against the equations that define them.
#include <doctest/doctest.h>

#include "estimators/glm/glm.h"
#include "estimators/quantiles/quantiles.h"
#include "first_subset.h"
#include "largest.h"
#include "random.h"

using namespace blb;

TEST_CASE("a logistic resample solves the anchored equation, also after a pilot") {
  for (const uword n : {uword{5000}, uword{100000}}) {
    Random random(1);
    mat x(n, 3);
    x.imbue([&] { return random.normal(); });
    const auto chances = [](const mat& columns, const vec& beta) -> vec {
      return 1 / (1 + arma::exp(-columns * beta));
    };
    vec y = chances(x, {1, -0.5, 0});
    y.transform([&](double chance) { return random.between(0, 1) < chance ? 1 : 0; });
    Table table(static_cast<int64_t>(n));
    table.add(Term(Variable::matrix(x.memptr(), 3, 1, static_cast<int64_t>(n))));
    table.set_values(Role::kResponse, y.memptr(), nullptr);
    const FirstSubset first(
        table, std::make_shared<GlmEstimator>(GlmSpec{Family::kBinomial, Link::kLogit, {}}), 300);

    const vec& estimate = first.full.estimate.value();
    const mat held = x.rows(first.rows);
    const auto score = [&](const vec& counts, const vec& beta) -> vec {
      return held.t() * (counts % (y(first.rows) - chances(held, beta)));
    };
    const auto hessian = [&](const mat& columns, const vec& counts) -> mat {
      const vec mean = chances(columns, estimate);
      return columns.t() * (columns.each_col() % (counts % mean % (1 - mean)));
    };
    const mat whole = hessian(x, filled(n, 1));
    const vec errors = arma::sqrt(first.full.sums.row_variance);
    CHECK(largest((first.fit->resample(first.weights, false).values - estimate) / errors) < 1e-6);
    for (uint64_t key = 1; key <= 20; ++key) {
      const vec counts = first.counts(key);
      const Estimates found = first.fit->resample(counts, false);
      const vec left = score(counts, found.values) - score(first.weights, estimate) -
                       (whole - hessian(held, first.weights)) * (found.values - estimate);
      // Five times the chord method's tolerance. The last term alone is ten times that.
      CHECK(largest(arma::solve(whole, left) / errors) < 0.01);
      CHECK(largest(found.score_sums - score(counts - first.weights, estimate)) < 1e-6);
    }
  }
}

TEST_CASE("a quantile's resample is exact within its band, and near it beyond") {
  constexpr uword kRows = 100001;
  const vec values = arma::regspace(0, kRows - 1.0);
  Table table(kRows);
  table.add(Term(Variable::matrix(values.memptr(), 1, 1, kRows)));
  auto median = std::make_shared<QuantileEstimator>();
  median->probabilities = {0.5};
  const FirstSubset first(table, median, 3000);
  const auto median_at = [&](const vec& counts) {
    return first.fit->resample(counts, false).values[0];
  };
  // A resample's counts are whole. These follow the subset's cumulative weight to within a half.
  const uvec order = arma::sort_index(first.rows);
  const vec cumulative = arma::round(arma::cumsum(first.weights(order)));
  vec expected(order.n_elem);
  expected(order) = arma::diff(arma::join_cols(vec{0}, cumulative));
  CHECK(median_at(expected) == 50000);

  // Moves that much weight from the largest row of the subset to the smallest.
  const auto moved = [&](double weight) {
    vec counts = expected;
    counts[first.rows.index_min()] += weight;
    counts[first.rows.index_max()] -= weight;
    return median_at(counts);
  };
  for (const double weight : {-600.0, -1.0, 333.0}) CHECK(moved(weight) == 50000 - weight);
  // Some 130 of the subset's rows lie between the band and that value, so it is known to 400.
  CHECK(std::abs(moved(5000) - 45000) < kRareZ * 400);
}
