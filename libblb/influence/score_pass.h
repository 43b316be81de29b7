#pragma once

#include "influence/importance.h"

namespace blb {

// The sums that the full data's sandwich is made of.
struct ScorePass : Pass {
  std::shared_ptr<const Influence> influence;
  Counting counting = Counting::kRows;
  uword entries = 0;
  bool with_variance = false;
  bool with_products = false;
  bool by_label = false;
  std::optional<Importance> importance;
  uword clusters = 0;
  // A row's products count this much more than once, by its stratum.
  Tally excess;
  // The squares of the influence take the place of both it and the scores.
  bool squared = false;
  // If over 1, only about one row in this many is summed.
  uint64_t thinning = 0;

  // Each entry's, taking rows as independent.
  mat& variance(Totals& totals) const { return totals.sum(0, entries); }
  // Of the scores; only the upper triangle is right.
  mat& products(Totals& totals) const { return totals.sum(1, score_count(), score_count()); }
  // The scores of each cluster, or else of each stratum, or else of all rows under the label 0.
  // Their importance follows, if it is wanted.
  LabelSums& label_sums(Totals& totals) const {
    return totals.label_sums(0, LabelSums((by_label ? score_count() : 0) + (importance ? 1 : 0)));
  }

  uword score_count() const { return squared ? entries : influence->score_count(entries); }
  void add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const override;
  uword summed_values(const Schema& /*schema*/) const override {
    return ((by_label || importance ? clusters : 0) + (with_products ? score_count() : 0)) *
           (score_count() + 1);
  }
  void validate(const Schema& schema) const override;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.influence, self.counting, self.entries, self.with_variance, self.with_products,
            self.by_label, self.importance, self.clusters, self.excess, self.squared,
            self.thinning);
  }
};

}  // namespace blb
