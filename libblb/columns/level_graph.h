// How rows connect the levels of absorbed factors. Rows of weight zero connect nothing.
#pragma once

#include "data/absorbed_factor.h"

namespace blb {

// The rows that are alone in a level, or are so once other such rows are set aside.
uword count_singletons(const AbsorbedFactors& factors, const vec& weights);

// Whether the rows of each level share one of the `clusters`.
bool is_nested(const AbsorbedFactor& factor, const int64_t* clusters, const vec& weights);

// Within each connected set of two factors' levels, a constant can move from the effects of one
// to those of the other. Three or more factors may have further such freedom, which is not found.
struct Connections {
  // For each factor, the effects that it adds to those before it.
  std::vector<uword> ranks;
  // A whole number for each level. Those of a combination add up to zero unless such a constant
  // would change the sum of its effects.
  std::vector<vec> links;
};

// `level_weights` has those of each factor in turn.
Connections connect_levels(const AbsorbedFactors& factors, const vec& weights,
                           const vec& level_weights);

}  // namespace blb
