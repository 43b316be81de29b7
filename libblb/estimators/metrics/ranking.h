// A ranking metric of the full data, exactly. The values of each column are cut into bins, which
// passes gather a few at a time, to be sorted and walked through.
#pragma once

#include "estimation/full_fit.h"
#include "estimators/metrics/influence.h"

namespace blb {

// Gathers some rows' values of each column, to cut at.
struct EdgePass : Pass {
  double chance = 0;

  void add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const override;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.chance);
  }
};

// Bin k of a column holds the values from its knot k up to the next. Those on the knot may be very
// many, and are summed by class. The others are gathered, each with its weight, negated for a
// negative.
struct BinPass : Pass {
  std::vector<MetricCurve> edges;  // only their knots, which start at minus infinity
  uword most_bins = 0;
  uword first = 0;  // the bins that are wanted
  uword end = 0;

  mat& on_knots(Totals& totals, uword column) const { return totals.sum(column, 2, most_bins); }
  std::vector<double>& between(Totals& totals, uword column, uword bin) const {
    return totals.gathered(column * most_bins + bin);
  }

  void add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const override;
  double gathered_values(const Schema& /*schema*/) const override {
    return 2 * static_cast<double>(edges.size() * (end - first)) / static_cast<double>(most_bins);
  }
  void validate(const Schema& schema) const override;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.edges, self.most_bins, self.first, self.end);
  }
};

// One for each column after the labels'.
std::vector<MetricCurve> rank_curves(Metric metric, const FullData& data, double negatives,
                                     double positives);

}  // namespace blb
