// How strongly the instruments move each endogenous column, apart from the others (Sanderson and
// Windmeijer 2016, Journal of Econometrics 190). The robust F is the effective one of Montiel Olea
// and Pflueger (2013, Journal of Business and Economic Statistics 31).
#pragma once

#include "estimation/full_fit.h"
#include "estimators/instruments/two_stages.h"

namespace blb {

// Sums the squares of the units' scores in the first stage.
struct StrengthPass : Pass {
  TwoStages stages;
  // Times residual_rows(): the excluded instruments, made orthonormal and free of the others; and
  // for each endogenous column, the residual of what it has alone.
  mat excluded;
  mat alone;
  bool frequencies = false;

  void add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const override;
  void validate(const Schema& schema) const override {
    stages.validate(schema);
    require_intact(excluded.n_rows == stages.width() && alone.n_rows == stages.width());
  }

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.stages, self.excluded, self.alone, self.frequencies);
  }
};

// Takes a pass. Warns in `notices` if they are weak.
Report first_stage_strength(const TwoStages& stages, uword entries, const FullData& data,
                            std::vector<Notice>& notices);

}  // namespace blb
