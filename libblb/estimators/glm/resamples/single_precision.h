// A resample's gradient changes by about one standard error on the way to its fit, so in single
// precision that change is still right to a millionth of one, and takes half as long.
#pragma once

#include "estimators/glm/resamples/rows.h"

namespace blb {

class SinglePrecisionChanges {
 public:
  // Large dense subsets under a logit or log link that is canonical.
  static bool suit(const GlmRows& rows);

  // `values` are those at the solution that resamples move from.
  SinglePrecisionChanges(const GlmRows& rows, const RowValues& values);

  // Returns what ResampleGradients::change() sums over the blocks. A block in which some linear
  // predictor moves too far is left out, and its number added to `left_out`.
  mat sum(const mat& steps, const mat& counts, const uvec& resamples,
          std::vector<uword>& left_out) const;

 private:
  const GlmRows& rows_;
  // Columns and curvatures are scaled to near 1, so that they keep within a float's range.
  vec column_scales_;
  double fisher_unit_;
  arma::fvec fisher_;  // these two fill whole blocks
  arma::fvec damping_;
};

}  // namespace blb
