// Which rows the subsets get, as a callback sees them.
#include <doctest/doctest.h>

#include "estimators/callback/callback.h"
#include "largest.h"
#include "random.h"
#include "run/run.h"

using namespace blb;

namespace {

// Rows x subsets: the weight of each row in the subset's own estimate.
mat subset_weights(const Table& table, Options options, int64_t s) {
  const auto n = static_cast<uword>(table.rows());
  auto marker = std::make_shared<CallbackEstimator>();
  marker->size = table.rows();
  marker->estimate = [n](void*, const SubsetView& view, const double* weights, double* out) {
    std::fill_n(out, n, 0.0);
    for (size_t i = 0; i < view.rows().size(); ++i) out[view.rows()[i]] += weights[i];
  };
  options.s = s;
  options.r = 1;
  options.skip_estimate = true;
  options.threads = 1;
  const Result result = run(&table, marker, options);
  mat weights(n, result.subsets.size());
  for (uword k = 0; k < weights.n_cols; ++k) weights.col(k) = result.subsets[k].estimate;
  REQUIRE(weights.is_finite());
  return weights;
}

mat members_of(const mat& weights) { return arma::conv_to<mat>::from(weights > 0); }

Options with_b(int64_t b, Sampling sampling = Sampling::kUniform) {
  Options options;
  options.b.count = b;
  options.sampling = sampling;
  return options;
}

}  // namespace

TEST_CASE("uniform subsets have b distinct rows, and are as independent as simple random samples") {
  constexpr double kRows = 500;
  constexpr double kSubsets = 100;
  constexpr double kShare = 0.2;
  const mat weights = subset_weights(Table(500), with_b(100), 100);
  const mat members = members_of(weights);
  CHECK(largest(weights - members / kShare) < 1e-12);
  CHECK(largest(arma::sum(members, 0) - 100) == 0);

  const vec uses = arma::sum(members, 1);
  const double spread = arma::var(uses) / (kSubsets * kShare * (1 - kShare));
  CHECK(std::abs(spread - 1) < kRareZ * std::sqrt(2 / kRows));

  // Two subsets share a hypergeometric number of rows.
  const mat shared = members.t() * members;
  const vec overlaps = shared(arma::trimatu_ind(arma::size(shared), 1));
  const vec z = (overlaps - 100 * kShare) / std::sqrt(100 * kShare * (1 - kShare) * 400 / 499);
  const double error = std::sqrt(2 / static_cast<double>(z.n_elem));
  CHECK(std::abs(arma::mean(arma::square(z)) - 1) < kRareZ * error);
}

TEST_CASE("neighbouring seeds share no subset") {
  Options next = with_b(100);
  next.seed = 1;
  const mat shared = members_of(subset_weights(Table(500), with_b(100), 10)).t() *
                     members_of(subset_weights(Table(500), next, 10));
  // The overlap has mean 20 and standard deviation 3.6.
  CHECK(largest(shared) < 20 + 3.6 * kRareZ);
}

TEST_CASE("disjoint subsets are parts of one partition") {
  const mat members = members_of(subset_weights(Table(503), with_b(100, Sampling::kDisjoint), 5));
  CHECK(largest(arma::sum(members, 0) - 100) == 0);
  CHECK(largest(arma::sum(members, 1)) == 1);
}

TEST_CASE("a time series gets windows of b rows") {
  Options options = with_b(50);
  options.block = 2;
  const mat weights = subset_weights(Table(500), options, 20);
  for (uword k = 0; k < weights.n_cols; ++k) {
    const uvec rows = arma::find(weights.col(k));
    CHECK(rows.n_elem == 50);
    CHECK(rows.max() - rows.min() == 49);
  }
}

TEST_CASE("given probabilities are followed, and weights undo them") {
  constexpr double kSubsets = 400;
  vec chances = arma::linspace(0.1, 1, 100);
  Table table(100);
  table.set_values(Role::kProbability, chances.memptr(), nullptr);
  const mat weights = subset_weights(table, {}, 400);
  const vec misses = arma::abs(arma::mean(members_of(weights), 1) - chances);
  CHECK(
      arma::all(misses <= kRareZ * arma::sqrt(chances % (1 - chances) / kSubsets) + 1 / kSubsets));
  CHECK(largest(arma::sum(weights, 0) - 100) < 1e-10);
  // The last row is in every subset, and stands only for itself.
  CHECK(arma::all(weights.row(99) == 1));
  const vec undone = weights.col(0).head(99) % chances.head(99);
  CHECK(arma::stddev(arma::nonzeros(undone)) < 1e-12);
}

TEST_CASE("rows take turns, so each is in its share of the subsets to within one") {
  vec chances = arma::linspace(0.01, 0.99, 300);
  Table table(300);
  table.set_values(Role::kProbability, chances.memptr(), nullptr);
  CHECK(largest(arma::sum(members_of(subset_weights(table, {}, 20)), 1) - 20 * chances) < 1);
}

TEST_CASE("clusters are drawn whole, and b counts them") {
  std::vector<int64_t> labels(600);
  for (size_t i = 0; i < labels.size(); ++i) labels[i] = static_cast<int64_t>(i % 200) * 7 - 50;
  Table table(600);
  table.set_clusters(labels.data());
  const mat weights = subset_weights(table, with_b(40), 10);
  CHECK(largest(arma::sum(members_of(weights), 0) - 120) == 0);
  CHECK(arma::accu(weights.rows(0, 399) != weights.rows(200, 599)) == 0);
}
