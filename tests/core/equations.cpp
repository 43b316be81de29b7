// What estimating equations from outside the library inherit, against Newton's method written out.
#include <doctest/doctest.h>

#include "estimators/families.h"
#include "first_subset.h"
#include "instrumented_rate.h"
#include "largest.h"
#include "one_worker.h"
#include "random.h"
#include "results/measures.h"
#include "run/run.h"

using namespace blb;

namespace {

constexpr int64_t kReferenceResamples = 400;

// The second instrument moves the third column, and the third the second, so that a Jacobian taken
// the wrong way round would show.
struct RateRows {
  explicit RateRows(uword rows, int64_t cluster_size = 1)
      : x(rows, 3, arma::fill::ones), z(x), y(rows), table(static_cast<int64_t>(rows)) {
    Random random(1);
    double shared = 0;
    for (uword i = 0; i < rows; ++i) {
      cluster.push_back(static_cast<int64_t>(i) / cluster_size);
      if (i == 0 || cluster[i] != cluster[i - 1]) shared = random.between(-1, 1);
      const double noise = random.between(-1, 1);
      z(i, 1) = random.normal() + shared;
      z(i, 2) = random.normal();
      x(i, 1) = 0.3 * z(i, 1) + z(i, 2) + noise;
      x(i, 2) = 0.5 * z(i, 1) + random.between(0, 1);
      y[i] = std::exp(0.2 * x(i, 1) - 0.4 * x(i, 2)) + noise + shared / 2;
    }
    table.add(Term(Variable::matrix(x.memptr(), 3, 1, table.rows())));
    table.set_values(Role::kResponse, y.memptr(), nullptr);
    for (uword j = 0; j < 3; ++j) table.add_extra(text("z", j), z.colptr(j));
    if (cluster_size > 1) table.set_clusters(cluster.data());
  }

  vec sums(const vec& counts, const vec& at) const {
    return z.t() * (counts % (y - arma::exp(x * at)));
  }

  mat jacobian(const vec& counts, const vec& at) const {
    return z.t() * (x.each_col() % (counts % arma::exp(x * at)));
  }

  vec root(const vec& counts) const {
    vec at{0, 0.2, -0.4};
    for (int step = 0; step < 5; ++step) at += arma::solve(jacobian(counts, at), sums(counts, at));
    return at;
  }

  vec once() const { return filled(y.n_elem, 1); }

  mat influence() const {
    const vec at = root(once());
    return mat(z.each_col() % (y - arma::exp(x * at))) * jacobian(once(), at).i().t();
  }

  vec bootstrap_errors() const {
    const auto clusters = static_cast<uword>(cluster.back()) + 1;
    const auto of_row = arma::conv_to<uvec>::from(cluster);
    Stream stream(2);
    mat estimates(3, kReferenceResamples);
    estimates.each_col([&](vec& estimate) {
      vec counts(clusters, arma::fill::zeros);
      for (uword i = 0; i < clusters; ++i) ++counts[stream.below(clusters)];
      estimate = root(counts(of_row));
    });
    return arma::stddev(estimates, 0, 1);
  }

  mat x;
  mat z;
  vec y;
  std::vector<int64_t> cluster;
  Table table;
};

Options resamples(int64_t s, int64_t r) {
  Options options;
  options.s = s;
  options.r = r;
  return options;
}

Result fit_rate(const Source& source, const Options& options = resamples(10, 50)) {
  return run(source, instrumented_rate::estimator(), options);
}

}  // namespace

TEST_CASE("new equations get the ordinary bootstrap's errors, by rows or clusters") {
  for (const int64_t cluster_size : {1, 4}) {
    CAPTURE(cluster_size);
    const RateRows rows(3000, cluster_size);
    const Result result = fit_rate(&rows.table);
    const vec errors = rows.bootstrap_errors();
    CHECK(result.sampling == Sampling::kInfluence);
    CHECK(result.notices.empty());
    CHECK(largest((result.full_estimate() - rows.root(rows.once())) / errors) < 1e-6);
    CHECK(largest(result.row_variance / arma::sum(arma::square(rows.influence())).t() - 1) < 1e-4);
    // Without matching, 500 resamples would leave 3%.
    CHECK(largest(monte_carlo_error(result)) < 0.01);
    CHECK(largest(standard_errors(result) / errors - 1) <
          kRareZ / std::sqrt(2 * kReferenceResamples));
  }
}

TEST_CASE("new equations get BCa's acceleration from their influence") {
  RateRows rows(3000);
  rows.y += 2 * arma::square(rows.y);
  const Result result = fit_rate(&rows.table, resamples(40, 2));
  const vec& at = result.full_estimate();
  const mat influence = mat(rows.z.each_col() % (rows.y - arma::exp(rows.x * at))) *
                        rows.jacobian(rows.once(), at).i().t();
  const arma::rowvec expected =
      arma::sum(arma::pow(influence, 3)) / (6 * arma::pow(arma::sum(arma::square(influence)), 1.5));
  mat found(result.subsets.size(), 3);
  for (uword k = 0; k < found.n_rows; ++k) found.row(k) = result.subsets[k].acceleration.t();
  const arma::rowvec chance = arma::stddev(found) / std::sqrt(found.n_rows);
  CHECK(arma::min(chance / arma::abs(expected)) < 0.1);
  CHECK(largest((arma::mean(found) - expected) / chance) < kRareZ);
}

TEST_CASE("their resamples solve the anchored equations, with no Jacobian of their own") {
  const RateRows rows(20000);
  const FirstSubset first(rows.table, instrumented_rate::estimator(), 300);
  const auto on_all = [&](const vec& counts) {
    vec all(rows.y.n_elem, arma::fill::zeros);
    all(first.rows) = counts;
    return all;
  };
  const vec& root = first.full.estimate.value();
  const vec own = on_all(first.weights);
  const mat whole = rows.jacobian(rows.once(), root);
  const vec errors = arma::sqrt(first.full.sums.row_variance);
  instrumented_rate::differentiated_rows = 0;
  for (uint64_t key = 1; key <= 10; ++key) {
    const vec counts = first.counts(key);
    const Estimates found = first.fit->resample(counts, false);
    const vec left = rows.sums(on_all(counts), found.values) - rows.sums(own, root) -
                     (whole - rows.jacobian(own, root)) * (found.values - root);
    // Five times the chord method's tolerance.
    CHECK(largest(arma::solve(whole, left) / errors) < 0.01);
    CHECK(largest(found.score_sums - rows.sums(on_all(counts) - own, root)) < 1e-6);
  }
  CHECK(instrumented_rate::differentiated_rows == 0);
}

TEST_CASE("a resample that lacks the rows of a parameter fails for that one alone") {
  RateRows rows(3000);
  rows.x.col(2).zeros();
  rows.x.col(2).head(3).ones();
  rows.z.col(1) = rows.x.col(2);
  rows.y.head(3) = {2, 3, 4};
  const mat failures = failure_counts(fit_rate(&rows.table));
  CHECK(failures.head_rows(2).is_zero());
  const double expected = 500 * std::exp(-3);
  CHECK(std::abs(failures(2, cause_column(Failure::kRankDeficient)) - expected) <
        kRareZ * std::sqrt(expected));
}

TEST_CASE("equations without a root are said to have none") {
  RateRows rows(500);
  rows.y.fill(-1);
  const Result result = fit_rate(&rows.table, resamples(1, 2));
  CHECK(result.withheld.n_elem == 3);
}

TEST_CASE("their large clusters are resampled by sums, with the replicates of exact refits") {
  const RateRows rows(30000, 500);
  Options options = resamples(1, 20);
  options.b.count = 60;
  options.studentize = true;
  instrumented_rate::scored_rows = 0;
  const Result summed = fit_rate(&rows.table, options);
  const int64_t by_sums = instrumented_rate::scored_rows.exchange(0);
  options.hooks.shortcuts.off = shortcuts_named("cluster-sums");
  const Result exact = fit_rate(&rows.table, options);
  CHECK(2 * by_sums < instrumented_rate::scored_rows);
  for (mat SubsetResult::*kind : {&SubsetResult::deviations, &SubsetResult::studentized}) {
    // The kept rows are to leave an error of 0.03 standard errors.
    CHECK(largest(arma::stddev(stacked(summed, kind) - stacked(exact, kind)).t() /
                  standard_errors(exact)) < 0.04);
  }
}

TEST_CASE("new equations run on workers once they are registered") {
  const RateRows small(3000, 4);
  const RateRows large(30000, 500);
  const Options options = resamples(2, 10);
  CHECK_THROWS_WITH(fit_rate(one_worker(small.table), options),
                    doctest::Contains("is not registered"));
  estimator_classes().add<instrumented_rate::Rate>("instrumented rate");
  for (const Table* table : {&small.table, &large.table}) {
    CHECK(largest(all_deviations(fit_rate(one_worker(*table), options)) -
                  all_deviations(fit_rate(table, options))) < 1e-10);
  }
}
