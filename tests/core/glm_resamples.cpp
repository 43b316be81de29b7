// Resamples fitted together, against a plain Newton fit of each on its own.
#include <doctest/doctest.h>

#include "estimators/glm/glm.h"
#include "largest.h"
#include "random.h"
#include "sampling/counts.h"

using namespace blb;

namespace {

// Logistic rows with an intercept, and a last column that marks the first `rare` of them.
struct LogisticRows {
  LogisticRows(uword rows, uword columns, uword rare) : x(rows, columns), y(rows) {
    Random random(1);
    x.imbue([&] { return random.normal(); });
    x.col(0).ones();
    if (rare > 0) x.col(columns - 1) = arma::join_cols(filled(rare, 1), filled(rows - rare, 0));
    const vec eta = arma::sum(x, 1) / std::sqrt(columns);
    for (uword i = 0; i < rows; ++i) {
      y[i] = (i < rare ? i % 3 == 0 : random.between(0, 1) < 1 / (1 + std::exp(-eta[i]))) ? 1 : 0;
    }
  }

  // Returns the Hessian.
  mat fit_plainly(const vec& counts, vec& beta) const {
    mat hessian;
    for (double change = 1; change > 1e-7;) {
      const vec mu = 1 / (1 + arma::exp(-x * beta));
      hessian = x.t() * (x.each_col() % (counts % mu % (1 - mu)));
      const vec step = hessian.i() * (x.t() * (counts % (y - mu)));
      beta += step;
      change = largest(step);
    }
    return hessian;
  }

  mat x;
  vec y;
};

class FittedSubset {
 public:
  FittedSubset(const LogisticRows& rows, Units units, Solver solver = Solver::kAuto)
      : table_(table_of(rows)),
        schema_(table_.schema()),
        subset_{Rows(schema_, table_), std::move(units)},
        estimator_({Family::kBinomial, Link::kLogit, {}, 0, solver}),
        fit_(estimator_.fit_subset({subset_, monitor_})) {}

  const SubsetFit* operator->() const { return fit_.get(); }

  mat counts(uword resamples) const {
    const CountSampler sampler(subset_.units, CountLaw::kMultinomial);
    mat all(subset_.rows.size(), resamples);
    for (uword k = 0; k < resamples; ++k) sampler.draw(mix(k), all.colptr(k));
    return all;
  }

 private:
  static Table table_of(const LogisticRows& rows) {
    const auto n = static_cast<int64_t>(rows.y.n_elem);
    Table table(n);
    table.add(Term());
    table.add(Term(Variable::matrix(rows.x.colptr(1), rows.x.n_cols - 1, 1, n)));
    table.set_values(Role::kResponse, rows.y.memptr(), nullptr);
    return table;
  }

  Table table_;
  Schema schema_;
  Subset subset_;
  GlmEstimator estimator_;
  Monitor monitor_;
  std::unique_ptr<SubsetFit> fit_;
};

double error_in_standard_errors(const LogisticRows& rows, const vec& counts, const vec& found) {
  vec beta(found.n_elem, arma::fill::zeros);
  const mat covariance = rows.fit_plainly(counts, beta).i();
  return largest((found - beta) / arma::sqrt(covariance.diag()));
}

}  // namespace

TEST_CASE("a resample that failed is not within any distance of its Newton fit") {
  const LogisticRows rows(200, 4, 0);
  CHECK(std::isnan(largest(vec{0.0, kNaN})));
  CHECK(std::isnan(error_in_standard_errors(rows, filled(200, 1), {0, 0, 0, kNaN})));
}

TEST_CASE("each resample is within 0.01 standard errors of its own Newton fit") {
  struct Size {
    uword rows, columns;
    double stands_for;
    Solver solver;
  };
  // Those with 100,000 values use single precision. The last is wide enough for the BLAS to take
  // over from the kernels, and for two panels of floats.
  for (const Size size :
       {Size{700, 6, 40, Solver::kNewton}, Size{300, 6, 1, Solver::kNewton},
        Size{700, 6, 40, Solver::kLbfgs}, Size{8500, 12, 1, Solver::kNewton},
        Size{8500, 12, 40, Solver::kLbfgs}, Size{1500, 195, 60, Solver::kNewton}}) {
    CAPTURE(size.rows);
    const LogisticRows rows(size.rows, size.columns, 0);
    const FittedSubset fit(
        rows, Units::equal(size.rows, size.stands_for * static_cast<double>(size.rows)),
        size.solver);
    const mat counts = fit.counts(size.rows > 1000 ? 2 : 25);
    const mat found = fit->resample(counts, false).values;
    REQUIRE(found.is_finite());
    for (uword k = 0; k < counts.n_cols; ++k) {
      CHECK(error_in_standard_errors(rows, counts.col(k), found.col(k)) < 0.01);
    }
  }
}

TEST_CASE("a rare level fails in exactly the resamples that lose its events or its other rows") {
  constexpr uword kRare = 6;
  const LogisticRows rows(500, 4, kRare);
  const vec weights = arma::join_cols(filled(kRare, 1), filled(500 - kRare, 100));
  const FittedSubset fit(rows, {weights, {}, {{0, 500, arma::accu(weights)}}});
  const mat counts = fit.counts(400);
  const Estimates found = fit->resample(counts, false);
  REQUIRE(found.values.head_rows(3).is_finite());
  int separated = 0;
  for (uword k = 0; k < counts.n_cols; ++k) {
    const double all = arma::accu(counts.col(k).head(kRare));
    const double events = arma::dot(counts.col(k).head(kRare), rows.y.head(kRare));
    const Failure expected = all == 0                       ? Failure::kRankDeficient
                             : events == 0 || events == all ? Failure::kSeparated
                                                            : Failure::kNone;
    REQUIRE(found.failures[k][3] == expected);
    separated += expected == Failure::kSeparated ? 1 : 0;
    if (expected == Failure::kNone) {
      CHECK(error_in_standard_errors(rows, counts.col(k), found.values.col(k)) < 0.01);
    } else {
      CHECK(std::isnan(found.values(3, k)));
    }
  }
  CHECK(separated > 30);
}

TEST_CASE("a far row takes its block back to double precision, and is still fitted") {
  LogisticRows rows(8500, 12, 0);
  for (uword j = 1; j <= 10; ++j) rows.x(300, j) = j % 2 == 0 ? 200 : -200;
  const FittedSubset fit(rows, Units::equal(8500, 8500));
  const mat counts = fit.counts(6);
  const mat found = fit->resample(counts, false).values;
  for (uword k = 0; k < counts.n_cols; ++k) {
    CHECK(error_in_standard_errors(rows, counts.col(k), found.col(k)) < 0.01);
  }
}

TEST_CASE("single precision finds the scale of a column that most blocks lack") {
  LogisticRows rows(8500, 12, 0);
  rows.x.col(11).zeros();
  rows.x.col(11).subvec(kBlockRows, 4 * kBlockRows - 1).fill(1e-50);
  const FittedSubset fit(rows, Units::equal(8500, 8500));
  const mat counts = fit.counts(2);
  mat found = fit->resample(counts, false).values;
  rows.x.col(11) *= 1e50;
  found.row(11) /= 1e50;
  for (uword k = 0; k < counts.n_cols; ++k) {
    CHECK(error_in_standard_errors(rows, counts.col(k), found.col(k)) < 0.01);
  }
}

TEST_CASE("whole weights are repeated rows") {
  const LogisticRows rows(200, 4, 0);
  std::vector<uword> copies;
  vec weights(200, arma::fill::zeros);
  for (uword i = 0; i < 200; ++i) {
    copies.insert(copies.end(), 1 + i % 4, i);
    weights[i] = static_cast<double>(1 + i % 4);
  }
  LogisticRows repeated = rows;
  repeated.x = rows.x.rows(uvec(copies));
  repeated.y = rows.y(uvec(copies));
  const mat weighted = FittedSubset(rows, {weights, {}, {{0, 200, 500}}})->own().values;
  CHECK(largest(weighted - FittedSubset(repeated, Units::equal(500, 500))->own().values) < 1e-6);
}
