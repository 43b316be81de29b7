#pragma once

#include <functional>

#include "support/monitor.h"

namespace blb {

// Calls task(0), task(1), ... on up to `threads` threads, the caller's among them, and returns when
// all have ended. Of several failures it throws that of the lowest task. Calls may be nested.
void parallel_for(size_t count, int threads, Monitor& monitor,
                  const std::function<void(size_t)>& task);

}  // namespace blb
