#pragma once

#include <vector>

#include "linalg/armadillo.h"
#include "support/error.h"
#include "support/failure.h"

namespace blb {

// All that is kept of one subset. Part of the stored form of a result.
struct SubsetResult {
  int64_t rows = 0;
  vec estimate;
  mat deviations;    // resamples x entries, from `estimate`; NaN where an entry failed
  mat studentized;   // those, times the subset's standard error over the resample's; or empty
  mat failures;      // entries x kFailureCauses
  vec acceleration;  // these two are empty where they are not known
  vec row_variance;
  bool capped = false;  // adaptive r gave up
  mat controls;         // a row for each resample, as in quality/matching.h; or empty
  vec effective_units;  // as in Asymptotics; or empty

  void validate(uword size) const {
    require_intact(rows > 0 && estimate.n_elem == size && deviations.n_rows > 0 &&
                   deviations.n_cols == size && failures.n_rows == size &&
                   failures.n_cols == kFailureCauses &&
                   (studentized.is_empty() || arma::size(studentized) == arma::size(deviations)) &&
                   (acceleration.is_empty() || acceleration.n_elem == size) &&
                   (row_variance.is_empty() || row_variance.n_elem == size) &&
                   (effective_units.is_empty() || effective_units.n_elem == size) &&
                   (controls.is_empty() || controls.n_rows == deviations.n_rows));
  }

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.rows, self.estimate, self.deviations, self.studentized, self.failures,
            self.acceleration, self.row_variance, self.capped);
    if (archive.version() >= 2) archive(self.controls);
    if (archive.version() >= 5) archive(self.effective_units);
  }
};

using SubsetResults = std::vector<SubsetResult>;

}  // namespace blb
