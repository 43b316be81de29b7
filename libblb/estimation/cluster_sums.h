// A resample counts a cluster as a whole, so a few sums over its rows can stand for them. The
// resample's cost then does not depend on how many there are.
#pragma once

#include <array>

#include "estimation/subset_fit.h"
#include "results/result.h"

namespace blb {

// For each row of a block, the sums that its terms go to.
using RowTargets = std::array<double*, kBlockRows>;

// For `count` rows from number `first`, the columns of `sums` that stand for their clusters.
RowTargets targets_in(mat& sums, const Units& clusters, uword first, uword count);

// A subset of clusters, with the sums of each.
struct SummedSubset {
  const Subset& drawn;
  Subset clusters;  // as that, but each unit takes one count, and not one for every row
  mat sums;         // subset_width x units
  vec total;        // over all clusters of the data
  const LabelSums& large;

  // The rows that are kept beside the sums, in their clusters. `weights` says how many rows of its
  // cluster each stands for.
  Subset kept(vec& weights) const;
};

// How a subset keeps rows beside the sums. The first two are as in Thinning.
struct RowChances {
  double chance = 0;
  double importance_scale = 0;
  double rows = 0;  // at most about so many

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.chance, self.importance_scale, self.rows);
  }
};

// What an estimator adds up over a cluster's rows.
class ClusterTerms : public Portable {
 public:
  virtual uword width() const = 0;
  // The first so many are wanted of every cluster in a subset; the rest only of large ones.
  virtual uword subset_width() const { return width(); }
  // `overall` is given in the pass over all rows, for sums of the terms' own. Without it, the
  // targets have the subset's width.
  virtual void add(const Block& block, const RowTargets& targets, Totals* overall,
                   Workspace& work) const = 0;
  // None, unless the sums leave something that a few rows must supply. `unsummed` is the
  // share of those rows' sampling variance that comes of the counts of small clusters.
  virtual RowChances rows_to_keep(Totals& /*overall*/, double /*unsummed*/) const { return {}; }
  // For each of the scores: that of a row if the terms put the rows in bins for it, and else 0.
  virtual vec binned_weights(uword scores) const { return filled(scores, 0); }
  // From a column of `sums` for every cluster, if these are a regression's terms.
  virtual ClusterScores linearised(const mat& /*sums*/) const { return {}; }
  // `data` has `summed.clusters`. Both outlive the fit, as do these terms.
  virtual std::unique_ptr<SubsetFit> fit_subset(const SubsetData& data,
                                                const SummedSubset& summed) const = 0;
  // Throws unless deserialised ones are safe on such rows.
  virtual void validate(const Schema& schema) const = 0;
};

// Sums the terms over each large cluster, and over all the other rows together.
struct ClusterPass : Pass {
  static constexpr size_t kFirstFreeSlot = 1;

  std::shared_ptr<const ClusterTerms> terms;
  Tally large;

  LabelSums& of_large(Totals& totals) const {
    return totals.label_sums(0, LabelSums(terms->width()));
  }
  mat& of_others(Totals& totals) const { return totals.sum(0, terms->width()); }

  void add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const override;
  uword summed_values(const Schema& /*schema*/) const override {
    return large.entries().size() * terms->width();
  }
  void validate(const Schema& schema) const override;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.terms, self.large);
  }
};

// What that pass found.
struct ClusterSums : Portable {
  std::shared_ptr<const ClusterTerms> terms;
  LabelSums large;
  vec total;

  // Sums the subset's other clusters from their rows.
  SummedSubset of(const SubsetData& data) const;
  void validate(const Schema& schema) const;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.terms, self.large, self.total);
  }
};

// The sandwich of clusters that are counted so often. `influence` is entries x units.
Asymptotics cluster_sandwich(const Units& units, const mat& influence, const vec& counts);

}  // namespace blb
