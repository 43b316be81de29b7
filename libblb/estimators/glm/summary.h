#pragma once

#include "estimation/full_fit.h"
#include "estimators/glm/first_pass.h"
#include "estimators/glm/objective.h"

namespace blb {

// As R's logLik() has it, for whole counts.
double log_likelihood(const GlmSpec& spec, const GlmSums& sums, double deviance);

// What glm() reports of a fit. `at` is the evaluation there, with a summary.
ModelSummary summarise(const GlmModel& model, const GlmSums& sums, const FullData& data,
                       const Evaluation& at);

}  // namespace blb
