#pragma once

#include "estimators/moments/influence.h"

namespace blb {

// Weighted sums of 1, of the columns less a centre, and of their squares (one column) or products.
struct MomentSums {
  double total = 0;
  vec first;
  mat second;

  vec estimate(Moment moment, const vec& centre) const;
  // `second` about the columns' means, with zeros where that leaves only rounding.
  mat centred(Moment moment) const;

  // These two take the sums as changes in the full data's: the estimate then, and its change to
  // first order.
  vec estimate_beside(const MomentInfluence& full) const;
  void linearise(const MomentInfluence& full, double* out) const;
};

// Adds them up over the full data.
struct MomentPass : Pass {
  Moment moment = Moment::kMean;
  vec centre;  // empty for zeros

  void add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const override;
  // With the weights multiplied by `weight_scale`, to a sum of `total`.
  MomentSums sums(Totals& totals, uword columns, double weight_scale, double total) const;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.moment, self.centre);
  }
};

}  // namespace blb
