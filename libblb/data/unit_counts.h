#pragma once

#include <functional>
#include <optional>

#include "data/block.h"
#include "data/label_sums.h"
#include "data/tally.h"

namespace blb {

// Of the prior weights, which are 1 where there are none.
struct WeightSums {
  double total = 0;
  double squares = 0;
  double positive = 0;               // rows
  std::optional<double> fractional;  // one that is not a whole number

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.total, self.squares, self.positive, self.fractional);
  }
};

// Counts the units of the data: its clusters if it has any, else its rows.
class UnitCounts {
 public:
  UnitCounts() = default;
  // Of rows that were counted otherwise, and have no strata.
  UnitCounts(const WeightSums& weights, const LabelSums& cluster_sizes);

  void add(const Block& block, bool weighted);
  void merge(const UnitCounts& other);
  // These two are for when all rows are in.
  using Relabel = std::function<int64_t(int64_t)>;
  void relabel(const Relabel& cluster, const Relabel& crossed, const Relabel& stratum);
  void finish();

  int64_t units(int64_t rows) const;
  // The rows of each cluster; empty if there are none.
  const Tally& clusters() const { return clusters_; }
  // Likewise of the clusters that cross those, in no order.
  const LabelSums& crossed_clusters() const { return crossed_; }
  // The units of each stratum; empty if there are no strata.
  const Tally& strata() const { return strata_; }
  const WeightSums& weights() const { return weights_; }
  // Whether whole weights are one for all of a stratum's rows, as those of a stratified sample are.
  bool weighted_by_strata() const;
  // What a resample holds of each stratum, or of the data as one: units, or their `counted` weight.
  vec resampled(int64_t rows, bool counted) const;
  // The units in a subset drawn with the rows' own inclusion probabilities, on average.
  double expected_units() const { return probabilities_; }

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.clusters_, self.crossed_, self.strata_, self.stratum_weights_, self.weights_,
            self.stratified_, self.probabilities_);
  }

 private:
  void add_weights(const Block& block);

  Tally clusters_;
  LabelSums crossed_{1};
  Tally strata_;
  Tally stratum_weights_;
  WeightSums weights_;
  bool stratified_ = false;
  double probabilities_ = 0;
};

}  // namespace blb
