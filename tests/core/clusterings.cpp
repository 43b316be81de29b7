// One fit under several clusterings, against a run for each.
#include <doctest/doctest.h>

#include "estimators/glm/glm.h"
#include "estimators/groups/grouped.h"
#include "estimators/quantiles/quantiles.h"
#include "largest.h"
#include "random.h"
#include "results/measures.h"
#include "run/run.h"

using namespace blb;

TEST_CASE("a fit is assessed under other clusters without being made again") {
  constexpr int64_t kRows = 20000;
  Random random(1);
  vec x(kRows);
  vec y(kRows);
  vec site(kRows);
  std::vector<int64_t> firms;
  std::vector<int64_t> years;
  for (int64_t i = 0; i < kRows; ++i) {
    firms.push_back(i / 4);
    years.push_back(i % 60);
    site[i] = i % 7 == 0 ? 1 : 0;
    x[i] = random.normal();
    y[i] = random.between(0, 1) < 1 / (1 + std::exp(-x[i])) ? 1 : 0;
  }
  Table rows(kRows);
  rows.add(Term(Variable::matrix(x.memptr(), 1, 1, kRows)));
  rows.set_values(Role::kResponse, y.memptr(), nullptr);
  rows.add_extra("site", site.memptr());
  Table by_firm = rows;
  by_firm.set_clusters(firms.data());
  Table by_year = rows;
  by_year.set_clusters(years.data());

  const auto logistic =
      std::make_shared<GlmEstimator>(GlmSpec{Family::kBinomial, Link::kLogit, {}});
  const auto median = std::make_shared<QuantileEstimator>();
  median->probabilities = {0.5};
  const auto by_site = std::make_shared<GroupedEstimator>();
  by_site->statistic = logistic;
  by_site->extra = "site";
  by_site->groups = {"a", "b"};
  Options options;
  options.s = 2;
  options.r = 10;
  const std::vector<Source> sources{&by_firm, &by_year, &rows};
  for (const SharedEstimator& estimator : std::vector<SharedEstimator>{logistic, median, by_site}) {
    const std::vector<Result> results = run_clusterings(sources, estimator, options);
    for (size_t k = 0; k < sources.size(); ++k) {
      const Result alone = run(sources[k], estimator, options);
      CHECK(results[k].units == alone.units);
      CHECK(largest(all_deviations(results[k]) - all_deviations(alone)) < 1e-9);
      // A quantile needs the values around it anew.
      if (k > 0 && estimator != median) CHECK(results[k].passes < alone.passes);
    }
  }
}
