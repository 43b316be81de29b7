// Rows whose weights count independent observations.
#pragma once

#include "data/block.h"
#include "support/numeric.h"

namespace blb {

enum class Counting : uint8_t {
  kRows,    // a row is one observation, whatever its weight
  kCopies,  // it is as many as its weight
  kTrials   // and its response is the share of them that are 1, while the others are 0
};

// Whether every share is one of whole successes, to three decimals.
inline bool has_whole_successes(const Block& block) {
  constexpr double kRoundedShare = 5.01e-4;
  for (uword i = 0; i < block.rows(); ++i) {
    const double trials = block.weight[i];
    if (!is_whole(trials * block.response[i], kRoundedShare * trials)) return false;
  }
  return true;
}

// Calls `use(observations, counts)` on blocks whose rows are single observations, in the order of
// the rows that hold `counts` of each.
template <class Use>
void for_each_observation(const Block& block, Counting counting, const Use& use) {
  if (counting == Counting::kRows) return use(block, filled(block.rows(), 1));
  const vec counts = arma::round(block.weight);
  Block single = block;
  single.weight.ones();
  if (counting == Counting::kCopies) return use(single, counts);
  const vec successes = arma::round(counts % block.response);
  single.response.ones();
  use(single, successes);
  single.response.zeros();
  use(single, vec(counts - successes));
}

}  // namespace blb
