// A cluster's weight in bins of each column's values. The bins widen with their distance from a
// quantile, so a resample's is placed to a small part of how far it has moved, whatever that is.
#pragma once

#include "estimation/cluster_sums.h"
#include "estimators/quantiles/selection.h"

namespace blb {

struct QuantileTerms : ClusterTerms {
  vec probabilities;
  uvec order;  // as in Schema
  double weight_scale = 1;
  // For each column, the largest value of each bin. The first is the column's smallest value.
  std::vector<vec> edges;

  double row_weight = 1;  // a typical one; it stays on this machine

  uword width() const override;
  vec binned_weights(uword scores) const override { return filled(scores, row_weight); }
  void add(const Block& block, const RowTargets& targets, Totals* overall,
           Workspace& work) const override;
  std::unique_ptr<SubsetFit> fit_subset(const SubsetData& data,
                                        const SummedSubset& summed) const override;
  void validate(const Schema& schema) const override;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.probabilities, self.order, self.weight_scale, self.edges);
  }
};

// The ranks at which bins end, ascending. `reach` is how far each quantile may move.
vec edge_ranks(const vec& probabilities, const vec& reach, double total);
// `brackets` hold those ranks.
vec edges_at(const vec& ranks, const Brackets& brackets);

}  // namespace blb
