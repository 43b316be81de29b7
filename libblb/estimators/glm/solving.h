// What the solvers need to be told of a GLM.
#pragma once

#include "estimators/glm/objective.h"
#include "solvers/diagnosis.h"
#include "solvers/warm_start.h"

namespace blb {

NewtonSettings newton_settings(const GlmSpec& spec, const Shortcuts& shortcuts);

// From glm()'s starting point, or from as near to it as keeps every mean in range.
Solution newton_from_scratch(const GlmModel& model, const Objective& objective,
                             const NewtonSettings& settings);

Diagnosis diagnose_glm(const GlmModel& model, const Objective& objective, const Solution& solution);

// The least standard errors to measure steps by, for a coefficient that has no residuals of its
// own.
vec least_errors(const Basis& basis, const mat& inverse, double dispersion);

WarmStart warm_start_from(const GlmModel& model, const Solution& solution,
                          const Diagnosis& diagnosis);

}  // namespace blb
