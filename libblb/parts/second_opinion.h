#pragma once

#include "parts/analysis.h"
#include "run/options.h"

namespace blb {

// Runs a function of weights, and checks it against the same statistic as a function of rows, which
// rests on no contract.
Result run_with_second_opinion(const Source& source, const SharedEstimator& weighted,
                               const RowFunction& function, const Options& options);

}  // namespace blb
