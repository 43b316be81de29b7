// Draws uniform subsets during the first pass, before n is known. A subset is the b rows with the
// smallest keys and b / n only falls, so a row can be dropped once its key is too large.
#pragma once

#include "passes/scan.h"
#include "run/options.h"

namespace blb {

// The scan's samples are those of the first subsets: as many as fit in memory, and none if the
// chunks have clusters, strata or probabilities.
Scan draw_in_first_pass(Plan plan, const ChunkReader& chunks, const Options& options,
                        Context& context);

}  // namespace blb
