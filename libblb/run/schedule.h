// Decides how many subsets to run. They come in waves whose sizes depend only on the results so
// far, so an adaptive run is the same on any number of threads or machines.
#pragma once

#include "run/rule_maker.h"

namespace blb {

// Fills the result's subsets, and adds a notice for each cap that was reached.
void run_subsets(Dataset& data, const SubsetSetup& setup, const Options& options, Monitor& monitor,
                 Result& result);

}  // namespace blb
