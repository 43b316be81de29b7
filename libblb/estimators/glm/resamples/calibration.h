// A subset's sampled rows pull its estimate many standard errors from the full data's. That does no
// harm while resamples move linearly, but it changes how far they jump when they lose an outlier.
// So the rows' weights are adjusted, as in a survey, until the subset's score is the full data's.
#pragma once

#include "estimators/glm/resamples/rows.h"

namespace blb {

// Multiplies the prior weights by factors near 1, which bring the estimate under `counts` to
// `parameters`, or close. Rows with a count of 1 stand only for themselves, and keep their weight.
void calibrate(GlmRows& rows, const vec& counts, const vec& parameters);

}  // namespace blb
