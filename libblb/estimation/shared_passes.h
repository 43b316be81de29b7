// One pass over the data for several fits, each of which asks for its own.
#pragma once

#include <functional>

#include "estimation/full_fit.h"

namespace blb {

// One for each job; null where it has none.
using Passes = std::vector<std::shared_ptr<const Pass>>;

// What a job may ask for.
struct SharedData {
  Reducer reduce;
  decltype(FullData::pilot) pilot;
};

// Calls `job(k, shared)` for each k that has `rows`. A job that asks for a pass waits for the
// others. `together` then carries out all their passes as one, whose parts are their totals.
void share_passes(const FullData& data, const std::vector<int64_t>& rows,
                  const std::function<Totals(Passes)>& together,
                  const std::function<void(uword, const SharedData&)>& job);

}  // namespace blb
