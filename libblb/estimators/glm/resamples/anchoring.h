// A subset's own estimate lies many standard errors from the full data's, and its Hessian is noisy.
// Both are known for the full data, so the subset need only supply what is random: a linear and a
// quadratic term give its deviance, at its own weights, the full data's slope and curvature.
#pragma once

#include "estimators/glm/glm.h"
#include "estimators/glm/resamples/resampler.h"

namespace blb {

struct Anchored {
  std::optional<RowAnalysis> analysis;  // at the full data's estimate; empty if the fit is exact
  bool drifted = false;  // the anchor holds only in part, so the solution is not that
};

// Gives the rows their anchor, and `subset` its solution and diagnosis.
Anchored anchor_subset(FittedRows& subset, const GlmStartingPoint& full);

}  // namespace blb
