// A GLM's influence, and the cheap bound on importance against importance itself.
#include <doctest/doctest.h>

#include "engine/designer.h"
#include "engine/full_estimate.h"
#include "estimators/glm/glm.h"
#include "estimators/glm/influence.h"
#include "influence/score_pass.h"
#include "largest.h"
#include "one_worker.h"
#include "random.h"

using namespace blb;

namespace {

constexpr uword kSkewedRows = 6000;
constexpr uword kSkewedColumns = 18;

// Logistic rows whose columns are uncentred, correlated and of unlike scales, with heavy tails.
struct SkewedRows {
  explicit SkewedRows(bool intercept) {
    Random random(1);
    for (uword i = 0; i < kSkewedRows; ++i) {
      const double shared = 0.3 * random.normal();
      const double spread = i % 50 == 0 ? 5 : 1;
      for (uword j = 0; j < kSkewedColumns; ++j) {
        x(i, j) = static_cast<double>(j + 1) * (0.5 + shared + spread * random.normal());
      }
      y[i] = random.between(0, 1) < 1 / (1 + std::exp(-x(i, 0))) ? 1 : 0;
    }
    if (intercept) table.add(Term());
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
    const FullFit fit = full_estimate(data, estimator, options, 400, context.monitor);
    draw = Designer(data, options, fit, {}, fit.failures.size()).set_up(400).draw;
    draw.count = 4;
    plan = {estimator, Shape{data.schema(), data.ranges()}, nullptr, {}};
  }

  // The number and probability of each row drawn, subset after subset.
  std::vector<std::pair<int64_t, double>> drawn(const Table& table) {
    plan.draw = draw;
    plan = through_bytes(Message::of(plan)).as<Plan>("plan", "a plan");
    Scan scan = empty_scan(plan);
    scan_table(plan, table, 0, Residence::kInMemory, context, scan);
    std::vector<std::pair<int64_t, double>> all;
    for (const Sample& sample : scan.samples) {
      for (const Member& member : sample.members())
        all.emplace_back(member.row, member.probability);
    }
    return all;
  }

  Options options;
  Context context{options};
  Draw draw;
  Plan plan;
};

}  // namespace

TEST_CASE("no row's importance passes its bound, and the bound changes no draw") {
  for (const bool intercept : {true, false}) {
    const SkewedRows rows(intercept);
    DrawPlan planned(rows.table);
    Importance& importance = planned.draw.importance.value();
    const auto influence =
        std::make_shared<GlmInfluence>(dynamic_cast<const GlmInfluence&>(*importance.influence));
    importance.influence = influence;
    REQUIRE(influence->bound);

    const Schema schema = rows.table.schema();
    Block block;
    Workspace work;
    for (uword first = 0; first < kSkewedRows; first += kBlockRows) {
      rows.table.load(schema, {static_cast<int64_t>(first), kBlockRows}, block);
      vec bounds;
      const vec exact = importance.of(block, work, [&](const vec& values) {
        bounds = values;
        return index_range(0, kBlockRows);
      });
      CHECK(arma::all(exact <= bounds));
    }

    const auto screened = planned.drawn(rows.table);
    influence->bound.reset();
    CHECK(screened == planned.drawn(rows.table));
    const auto raised = [](const auto& member) { return member.second > 0.1; };
    CHECK(std::count_if(screened.begin(), screened.end(), raised) > 100);
  }
}

TEST_CASE("a GLM's squared influences add up to the variance that its Hessian and meat give") {
  const SkewedRows rows(true);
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

TEST_CASE("there is no bound where a coefficient has no variance") {
  CHECK_FALSE(
      importance_bound(Basis(2, 2, {0, 1}), arma::diagmat(vec{1, 0}), {1, 0}, arma::eye(2, 2)));
}
