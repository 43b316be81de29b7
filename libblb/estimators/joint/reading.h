// How one of several statistics reads the columns of their table.
#pragma once

#include "data/pass.h"
#include "sampling/subset.h"
#include "support/numeric.h"

namespace blb {

struct Reading {
  // All but the first take labels, and then predictions. The last three give each prediction's
  // loss or hit, of which the statistic is a mean.
  enum Kind : uint8_t { kAsGiven, kClasses, kHits, kLogLoss, kSquaredError };

  Kind kind = kAsGiven;
  double threshold = kNaN;  // from which a score is a positive; NaN if classes are given

  // Throws if the table does not suit.
  Schema schema(const Schema& table) const;
  // Gives `raw` itself, or a block in the workspace. It throws on a value that is out of range.
  const Block& apply(const Schema& table, const Block& raw, Workspace& work) const;
  // `shown` is from schema(), and must outlive what it returns.
  Subset apply(const Subset& subset, const Schema& shown) const;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.kind, self.threshold);
  }

 private:
  double read(const Schema& table, uword column, double label, double value) const;
};

}  // namespace blb
