// What a caller should know of the data and the settings, whatever the resamples showed.
#pragma once

#include "engine/dataset.h"
#include "quality/result.h"

namespace blb {

void add_run_notices(Dataset& data, const Estimator& estimator, const Options& options,
                     const FullFit& fit, Result& result);

}  // namespace blb
