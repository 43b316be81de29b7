// A resample's metric is that of the subset's own table. Anchoring then replaces what is linear in
// the counts by the full data's influence, so the subset supplies only the rest. That keeps the
// small gap between two similar metrics free of the subset's noise.
#pragma once

#include "estimation/cluster_sums.h"
#include "estimators/metrics/influence.h"

namespace blb {

std::unique_ptr<SubsetFit> fit_metrics_of_rows(Metric metric, const SubsetData& data);

// For each column: a cluster's influence, and then its table over a few bins of the values.
struct MetricTerms : ClusterTerms {
  Metric metric = Metric::kAuc;
  MetricInfluence full;

  uword bins() const;

  uword width() const override { return full.curves.size() * (1 + 2 * bins()); }
  void add(const Block& block, const RowTargets& targets, Totals* overall,
           Workspace& work) const override;
  std::unique_ptr<SubsetFit> fit_subset(const SubsetData& data,
                                        const SummedSubset& summed) const override;
  void validate(const Schema& schema) const override {
    require_intact(metric <= Metric::kF1);
    full.validate(schema, full.curves.size());
  }

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.metric, self.full);
  }
};

}  // namespace blb
