// The check that the built-in moments make on their own subsets.
#include "estimators/moments/moments.h"

#include <doctest/doctest.h>

#include "random.h"
#include "results/measures.h"
#include "run/run.h"

using namespace blb;

namespace {

Result run_moment(Moment moment, const mat& values, int64_t s,
                  Sampling sampling = Sampling::kDefault) {
  const auto rows = static_cast<int64_t>(values.n_rows);
  Table table(rows);
  table.add(Term(Variable::matrix(values.memptr(), values.n_cols, 1, rows)));
  Options options;
  options.s = s;
  options.r = 20;
  options.sampling = sampling;
  return run(&table, std::make_shared<MomentEstimator>(moment), options);
}

// Means 4, variances 1 and correlation 0.6.
mat normal_pairs(uword rows) {
  Random random(1);
  mat values(rows, 2);
  values.imbue([&] { return random.normal(); });
  values.col(1) = 0.6 * values.col(0) + 0.8 * values.col(1);
  return values + 4;
}

}  // namespace

TEST_CASE("the influence functions give the normal theory variances, in full and in subsets") {
  constexpr double kRows = 10000;
  const mat values = normal_pairs(10000);
  for (const auto& known :
       {std::pair{Moment::kMean, 1.0}, std::pair{Moment::kVariance, 2.0},
        std::pair{Moment::kCorrelation, square(0.64)}, std::pair{Moment::kRatio, 0.05}}) {
    const Result result = run_moment(known.first, values, 20);
    // No influence here has a kurtosis above 15.
    const double error = std::sqrt(14 / kRows);
    CHECK(std::abs(result.row_variance[0] * kRows / known.second - 1) < kRareZ * error);
    CHECK(std::abs(distortion(result)[0] - 1) < kRareZ * error / 2);
    CHECK(result.notices.empty());
  }
}

TEST_CASE("an outlier that no subset drew is not passed over in silence") {
  mat values = normal_pairs(10000);
  values(0, 0) = 300;
  const Result result = run_moment(Moment::kMean, values, 2, Sampling::kUniform);
  REQUIRE(standard_errors(result)[0] < 0.02);
  REQUIRE(result.notices.size() == 1);
  CHECK(result.notices[0].kind() == BLB_NOTICE_SMALL_B);
  CHECK(arma::conv_to<std::vector<uword>>::from(result.notices[0].entries) ==
        std::vector<uword>{0});
}
