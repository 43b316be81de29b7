// The rows that decide a statistic are nearly always unusual in the data: extreme in a column, far
// out in several together, or of a rare class or combination of classes. The columns that are
// searched for them are the table's guides, or if it has none, all its values.
#pragma once

#include "estimation/full_fit.h"

namespace blb {

// Which of a table's columns guide the sampling as numbers.
struct GuideChoice {
  bool named = false;  // the table has guides
  bool columns = false;
  bool response = false;
  bool weight = false;

  static GuideChoice of(const Schema& schema);
  uword count(const Schema& schema) const;
  // Gives a part of the block, or `scratch`.
  const mat& numbers(const Block& block, mat& scratch) const;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.named, self.columns, self.response, self.weight);
  }
};

// The label of a guide's value in row i, where the numbers are counted first.
inline int64_t class_label(const mat& numbers, const Block& block, uword guide, uword i) {
  if (guide >= numbers.n_cols) return block.guide_labels.at(i, guide - numbers.n_cols);
  const double value = numbers.at(i, guide);
  return std::isnan(value) ? -1 : static_cast<int64_t>(bits_of(value + 0.0));
}

// Sums each number, and counts the rows of each class of the guides that have few.
struct TallyPass : Pass {
  void add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const override;
  // 2 x numbers: how many are finite, and their sum.
  static mat& sums(Totals& totals, uword numbers) { return totals.sum(0, 2, numbers); }
  // Empty if there are too many.
  static LabelSums& classes(Totals& totals, uword guide, uword numbers);

  template <class Self, class Archive>
  static void fields(Self& /*self*/, Archive& /*archive*/) {}
};

}  // namespace blb
