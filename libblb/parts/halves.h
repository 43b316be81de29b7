// Random halves, for a function that copies of a row mislead, as they do a cross-validation.
#pragma once

#include "parts/replicates.h"

namespace blb {

// Two halves of a partition are independent samples, so their gap gives the variance at half the
// size. That of quarters shows how fast it falls, which for a flexible learner is slowly.
Replicates replicates_from_halves(Partitions& partitions, size_t units, uword count,
                                  bool studentize);

// The sets that this evaluates.
size_t sets_for_halves(uword count);

}  // namespace blb
