// Checks on halves of the data and on all of them, for what is invisible in small parts.
#pragma once

#include "parts/level.h"

namespace blb {

// Whether halves lie where the largest parts predict. Ties and kinks about a standard error wide
// put them elsewhere. `largest` has those parts of the first partition, and `roughness` is theirs.
std::optional<Objection> check_halves(const Level& level, const PartValues& largest,
                                      const vec& roughness, Partitions& partitions);

// Whether all rows give the estimate in any order.
std::optional<Objection> check_places(const Level& level, const Population& population,
                                      Evaluator& evaluator, uint64_t seed);

}  // namespace blb
