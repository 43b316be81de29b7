#pragma once

#include "estimation/full_fit.h"
#include "estimators/glm/first_pass.h"
#include "estimators/glm/objective.h"

namespace blb {

// What glm() reports of a fit. `at` is the evaluation there, with a summary.
ModelSummary summarise(const GlmModel& model, const GlmSums& sums, const FullData& data,
                       const Evaluation& at);

}  // namespace blb
