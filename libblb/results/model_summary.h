#pragma once

#include "support/numeric.h"

namespace blb {

// Of a model fitted by likelihood, as R has them. Part of the stored form of a result.
struct ModelSummary {
  double deviance = kNaN;
  double null_deviance = kNaN;
  double log_likelihood = kNaN;
  double aic = kNaN;
  double pearson = kNaN;
  double rank = kNaN;
  double observations = kNaN;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.deviance, self.null_deviance, self.log_likelihood, self.aic, self.pearson,
            self.rank, self.observations);
  }
};

}  // namespace blb
