// A GLM's influence, against the variance that its fit gives.
#include <doctest/doctest.h>

#include "estimators/glm/glm.h"
#include "influence/score_pass.h"
#include "largest.h"
#include "random.h"
#include "run/full_estimate.h"
#include "run/rule_maker.h"

using namespace blb;

namespace {

constexpr uword kSkewedRows = 6000;
constexpr uword kSkewedColumns = 18;

// Logistic rows whose columns are uncentred, correlated and of unlike scales, with heavy tails.
struct SkewedRows {
  SkewedRows() {
    Random random(1);
    for (uword i = 0; i < kSkewedRows; ++i) {
      const double shared = 0.3 * random.normal();
      const double spread = i % 50 == 0 ? 5 : 1;
      for (uword j = 0; j < kSkewedColumns; ++j) {
        x(i, j) = static_cast<double>(j + 1) * (0.5 + shared + spread * random.normal());
      }
      y[i] = random.between(0, 1) < 1 / (1 + std::exp(-x(i, 0))) ? 1 : 0;
    }
    table.add(Term());
    table.add(Term(Variable::matrix(x.memptr(), kSkewedColumns, 1, kSkewedRows)));
    table.set_values(Role::kResponse, y.memptr(), nullptr);
  }

  mat x = mat(kSkewedRows, kSkewedColumns);
  vec y = vec(kSkewedRows);
  Table table{kSkewedRows};
};

struct DrawPlan {
  explicit DrawPlan(const Table& table) {
    const Source source = &table;
    const SharedEstimator estimator =
        std::make_shared<GlmEstimator>(GlmSpec{Family::kBinomial, Link::kLogit, {}});
    Dataset data(source, estimator, options, context);
    std::optional<FullFit> unassessed;
    const AssessedFit fit =
        full_estimate(data, estimator, options, 400, context.monitor, unassessed);
    draw = RuleMaker(data, options, fit, {}, fit.failures.size()).set_up(400).draw;
    draw.count = 4;
    plan = {estimator, Shape{data.schema(), data.ranges()}, nullptr, {}};
  }

  Options options;
  Context context{options};
  Draw draw;
  Plan plan;
};

}  // namespace

TEST_CASE("a GLM's squared influences add up to the variance that its Hessian and meat give") {
  const SkewedRows rows;
  DrawPlan planned(rows.table);
  const Importance& importance = planned.draw.importance.value();
  const auto pass = std::make_shared<ScorePass>();
  pass->with_variance = true;
  pass->influence = importance.influence;
  pass->entries = importance.variance.n_elem;
  planned.plan.pass = pass;
  Scan scan;
  scan_table(planned.plan, rows.table, 0, Residence::kInMemory, planned.context, scan);
  CHECK(largest(pass->variance(scan.totals) / importance.variance - 1) < 1e-6);
}
