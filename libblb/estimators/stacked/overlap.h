// How well the two arms of a treatment stand for each other, once they are weighted.
#pragma once

#include "estimators/stacked/recipe.h"
#include "results/result.h"

namespace blb {

struct OverlapPass : Pass {
  vec propensity;       // its coefficient for each Block column
  uword treatment = 0;  // its column of Block::extras
  Estimand estimand = Estimand::kAll;

  void add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const override;
  void validate(const Schema& schema) const override {
    require_intact(propensity.n_elem == schema.columns() && treatment < schema.extras.size());
  }

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.propensity, self.treatment, self.estimand);
  }
};

struct Overlap {
  // `coefficients` are the propensity model's, and `totals` those of pass().
  static OverlapPass pass(const Treatment& treatment, const vec& coefficients,
                          const Schema& schema);
  Overlap(const Recipe& recipe, const FullData& data, Totals& totals);

  Report arms;
  Report balance;
  std::vector<Notice> notices;
};

}  // namespace blb
