// Gives every class of a guide a least number of rows in a subset, and likewise every cell: a
// combination of the classes of two guides, or of all that have very few. A statistic is less
// likely to rest on one class of many, so that number falls as the root of how many there are.
#pragma once

#include "estimators/callback/guides.h"

namespace blb {

struct RareClasses {
  std::vector<LabelSums> counts;  // of each guide's classes; empty if they play no part
  std::vector<uvec> crossings;    // the guides of each table of cells
  vec cell_counts;                // of one table after another
  double least_rows = 0;          // before it is divided by that root

  // From a TallyPass, which leaves the cells to be counted.
  static RareClasses tallied(Totals& totals, uword numbers, uword labels);
  // Rows x guides: the index of the row's class, for the guides that play a part.
  arma::umat classes_of(const mat& numbers, const Block& block) const;
  // Rows x crossings: the index of its cell.
  arma::umat cells_of(const arma::umat& classes) const;
  // Sets the least number so that subsets gain about `budget` rows, where `usual` is the
  // probability that all have. With `clustered`, a row's adds to its cluster's in full.
  void spend(double budget, double usual, bool clustered);
  void raise(const mat& numbers, const Block& block, vec& probabilities) const;
  void validate(uword guides) const;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.counts, self.crossings, self.cell_counts, self.least_rows);
  }

 private:
  uword cells_in(const uvec& crossing) const;
};

}  // namespace blb
