// Each model's own fit to the full data, by passes that they share.
#pragma once

#include "estimators/stacked/recipe.h"

namespace blb {

// Checks and counts the treatment, and carries out each model's own first pass.
struct ModelsFirstPass : Pass {
  Recipe recipe;
  Passes passes;

  void add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const override;
  uword summed_values(const Schema& schema) const override;
  void validate(const Schema& schema) const override;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.recipe, self.passes);
  }
};

// One for each of Recipe::models(). Throws if the treatment lacks an arm.
std::vector<FullFit> fit_models(const Recipe& recipe, const FullData& data);

// Of the first few fits, one for each view. All have cluster terms, or none has. The stack would
// add `own_width` to those.
std::vector<Assessment> assess_models(const std::vector<View>& views,
                                      const std::vector<FullFit>& fits, uword own_width,
                                      const FullData& data);

}  // namespace blb
