#pragma once

#include <variant>

#include "parts/level.h"

namespace blb {

constexpr size_t kFewestUnitsInPart = 30;

// The most parts that each hold enough units, and enough of every stratum. It may be too few.
uword most_parts(const Population& population);

// The smallest parts that pass every check, or else what the largest failed. Partitions are added
// until the standard errors have about this relative Monte Carlo error.
std::variant<Level, Objection> descend(const vec& estimate, const Population& population,
                                       Evaluator& evaluator, uint64_t seed, double precision);

}  // namespace blb
