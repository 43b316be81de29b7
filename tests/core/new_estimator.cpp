// What an estimator from outside the library inherits, against its closed form.
#include <doctest/doctest.h>

#include "engine/run.h"
#include "estimators/families.h"
#include "largest.h"
#include "one_worker.h"
#include "quality/measures.h"
#include "random.h"
#include "scaled_slope.h"

using namespace blb;

namespace {

constexpr uword kTimedRows = 4000;
constexpr int64_t kReferenceResamples = 1000;

// Forty late rows decide the slope, and a uniform subset has three of them.
struct TimedRows {
  explicit TimedRows(int64_t cluster_size = 1) {
    Random random(1);
    double shared = 0;
    for (uword i = 0; i < kTimedRows; ++i) {
      cluster.push_back(static_cast<int64_t>(i) / cluster_size);
      if (i == 0 || cluster[i] != cluster[i - 1]) shared = random.normal();
      time[i] = random.between(1, 2) * (i % 100 == 0 ? 30 : 1);
      y[i] = 0.1 * time[i] + shared + random.normal();
    }
    table.set_values(Role::kResponse, y.memptr(), nullptr);
    table.add_extra("time", time.memptr());
    if (cluster_size > 1) table.set_clusters(cluster.data());
  }

  vec closed_form(const vec& weights) const {
    const double slope = arma::dot(weights, time % y) / arma::dot(weights, time % time);
    return {slope,
            std::log(arma::dot(weights, arma::square(y - slope * time)) / arma::accu(weights)) / 2};
  }

  mat influence() const {
    const vec residual = y - closed_form(filled(kTimedRows, 1))[0] * time;
    const vec squares = arma::square(residual);
    return arma::join_rows(residual % time / arma::dot(time, time),
                           (squares / arma::mean(squares) - 1) / (2 * kTimedRows));
  }

  vec bootstrap_errors() const {
    const auto clusters = static_cast<uword>(cluster.back()) + 1;
    const auto of_row = arma::conv_to<uvec>::from(cluster);
    Stream stream(2);
    mat estimates(2, kReferenceResamples);
    estimates.each_col([&](vec& estimate) {
      vec counts(clusters, arma::fill::zeros);
      for (uword i = 0; i < clusters; ++i) ++counts[stream.below(clusters)];
      estimate = closed_form(counts(of_row));
    });
    return arma::stddev(estimates, 0, 1);
  }

  vec time = vec(kTimedRows);
  vec y = vec(kTimedRows);
  std::vector<int64_t> cluster;
  Table table{kTimedRows};
};

Result fit_slope(const Source& source, int64_t s = 20) {
  Options options;
  options.s = s;
  options.r = 50;
  return run(source, std::make_shared<scaled_slope::Model>(), options);
}

// It offers only what is required: the total time.
struct TotalTime : Estimator {
  struct Fit : SubsetFit {
    using SubsetFit::SubsetFit;
    Estimates resample(const mat& counts, bool /*with_errors*/) const override {
      Estimates totals{mat(1, counts.n_cols, arma::fill::zeros), {}, {}};
      data_.for_each_block([&](const Block& block, uword first) {
        totals.values += block.extras.t() * counts.rows(first, first + block.rows() - 1);
      });
      return totals;
    }
  };

  std::vector<std::string> entry_names(const Schema& /*schema*/) const override {
    return {"total"};
  }
  std::unique_ptr<SubsetFit> fit_subset(const SubsetData& data) const override {
    return std::make_unique<Fit>(data);
  }
};

}  // namespace

TEST_CASE("an estimator needs no more than an estimate on weighted rows") {
  TimedRows rows;
  rows.time.clamp(0, 2);
  const Result result = run(&rows.table, std::make_shared<TotalTime>(), {});
  CHECK(result.sampling == Sampling::kUniform);
  CHECK(result.full_estimate()[0] == doctest::Approx(arma::accu(rows.time)));
  const double error = arma::stddev(rows.time) * std::sqrt(kTimedRows);
  CHECK(std::abs(standard_errors(result)[0] / error - 1) < kRareZ * monte_carlo_error(result)[0]);
}

TEST_CASE("a new estimator inherits influence sampling and the sandwich, by rows or clusters") {
  for (const int64_t cluster_size : {1, 4}) {
    CAPTURE(cluster_size);
    const TimedRows rows(cluster_size);
    const Result result = fit_slope(&rows.table, 80);
    const vec errors = rows.bootstrap_errors();
    CHECK(result.sampling == Sampling::kInfluence);
    CHECK(result.notices.empty());
    CHECK(largest((result.full_estimate() - rows.closed_form(filled(kTimedRows, 1))) / errors) <
          1e-3);
    CHECK(largest(result.row_variance / arma::sum(arma::square(rows.influence())).t() - 1) < 1e-3);
    const vec chance =
        arma::sqrt(arma::square(monte_carlo_error(result)) + 0.5 / kReferenceResamples);
    CHECK(largest(chance) < 0.04);
    CHECK(largest((standard_errors(result) / errors - 1) / chance) < kRareZ);
  }
}

TEST_CASE("a new estimator gets BCa's acceleration from its influence") {
  const TimedRows rows;
  const mat influence = rows.influence();
  const arma::rowvec expected =
      arma::sum(arma::pow(influence, 3)) / (6 * arma::pow(arma::sum(arma::square(influence)), 1.5));
  const Result result = fit_slope(&rows.table);
  mat found(result.subsets.size(), 2);
  for (uword k = 0; k < found.n_rows; ++k) found.row(k) = result.subsets[k].acceleration.t();
  const arma::rowvec chance = arma::stddev(found) / std::sqrt(found.n_rows);
  CHECK(largest(chance / expected) < 0.1);
  CHECK(largest((arma::mean(found) - expected) / chance) < kRareZ);
}

TEST_CASE("the chord method fits a new estimator's resamples to their closed form") {
  const TimedRows rows;
  const Schema schema = rows.table.schema();
  const Subset all{Rows(schema, rows.table), Units::equal(kTimedRows, kTimedRows)};
  const CountSampler sampler(all.units, CountLaw::kMultinomial);
  mat counts(kTimedRows, 10);
  for (uword k = 0; k < counts.n_cols; ++k) sampler.draw(mix(k), counts.colptr(k));
  Monitor monitor;
  const mat found = scaled_slope::Fit({all, monitor}).resample(counts, false).values;
  const vec errors = arma::sqrt(arma::sum(arma::square(rows.influence()))).t();
  for (uword k = 0; k < counts.n_cols; ++k) {
    CHECK(largest((found.col(k) - rows.closed_form(counts.col(k))) / errors) < 0.01);
  }
}

TEST_CASE("a new estimator runs on workers once it is registered") {
  const TimedRows rows(4);
  CHECK_THROWS_WITH(fit_slope(one_worker(rows.table), 2), doctest::Contains("is not registered"));
  scaled_slope::register_scaled_slope(estimator_classes());
  CHECK(largest(all_deviations(fit_slope(one_worker(rows.table), 2)) -
                all_deviations(fit_slope(&rows.table, 2))) < 1e-12);
}
