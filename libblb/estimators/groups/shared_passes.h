#pragma once

#include "estimation/full_fit.h"
#include "estimators/groups/groups.h"

namespace blb {

// Calls `job(group, reduce)` for each group that has `rows`, and `reduce` sees only those. A job
// that asks for a pass waits for the others, so that one pass over the data serves them all.
void share_passes(const FullData& data, const std::string& extra, const std::vector<int64_t>& rows,
                  const std::function<void(uword group, const Reducer& reduce)>& job);

}  // namespace blb
