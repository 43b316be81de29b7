#pragma once

#include "run/rule_maker.h"

namespace blb {

// The first subset that a default run would draw, and its fit.
struct FirstSubset {
  FirstSubset(const Table& table, const SharedEstimator& estimator, int64_t b)
      : source(&table),
        data(source, estimator, options, context),
        full(full_estimate(data, estimator, options, b, context.monitor, unassessed)),
        sums(sum_influence(data, options, full.failures.size(), true, full)),
        draw(RuleMaker(data, options, full, sums, full.failures.size()).set_up(b).draw) {
    const Plan plan{estimator, Shape{data.schema(), data.ranges()}, nullptr, draw};
    Scan scan = empty_scan(plan);
    scan_table(plan, table, 0, Residence::kInMemory, context, scan);
    subset = assemble_subset(draw.rule, 0, data.schema(), scan.samples.front(), &table);
    fit = full.for_subsets->fit_subset(
        {*subset, context.monitor, true, 1, full.influence.get(), true, true});
    rows.set_size(subset->rows.size());
    for (uword i = 0; i < rows.n_elem; ++i) rows[i] = static_cast<uword>(subset->rows.number(i));
    weights = subset->units.weight;
  }

  vec counts(uint64_t key) const {
    vec drawn(rows.n_elem);
    CountSampler(subset.value().units, CountLaw::kMultinomial).draw(key, drawn.memptr());
    return drawn;
  }

  Options options;
  Context context{options};
  Source source;
  Dataset data;
  std::optional<FullFit> unassessed;
  AssessedFit full;
  InfluenceSums sums;
  Draw draw;
  std::optional<Subset> subset;
  std::unique_ptr<SubsetFit> fit;
  uvec rows;
  vec weights;
};

}  // namespace blb
