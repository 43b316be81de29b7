// Effects that cross the clusters leave in every cluster a trace of a column that only a few have,
// such as a treatment. A resample without those few should not determine its coefficient, but does
// so from the trace, and wildly.
#pragma once

#include "estimators/absorbed/swept_table.h"

namespace blb {

// The columns for which such resamples would swell the standard error.
uvec held_up_by_traces(const SweptTable& swept, const AbsorbedFactors& factors, Monitor& monitor);

}  // namespace blb
