#pragma once

#include "support/registry.h"

namespace blb {

// Every estimator, pass and influence function that a plan may hold.
Registry& estimator_classes();

}  // namespace blb
