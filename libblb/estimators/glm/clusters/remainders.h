// What is left of a row's score after a step, beyond its first two terms.
#pragma once

#include "estimation/cluster_sums.h"
#include "estimators/glm/objective.h"
#include "estimators/glm/starting_point.h"
#include "mestimation/snapshots.h"

namespace blb {

// The terms at the root, of rows in the model's basis.
void evaluate_at_root(const GlmStartingPoint& full, const Block& block, GlmBuffers& work);

// For each row, the square of the most that a unit of its score moves a coefficient, in standard
// errors. `predictor_variance` is as in influence_directions().
vec reach(const GlmStartingPoint& full, const Snapshots& snapshots, const Block& block,
          vec& predictor_variance);

// Rows x steps: each row's remainder, or 0 outside the family's range. `at` has the rows' terms at
// the estimate.
mat remainders(const GlmModel& model, const Block& block, const GlmBuffers& at, const mat& steps);

// Adds each row's remainders at the snapshots, times each of its columns, from `offset` on.
void add_remainders(const Block& block, const mat& values, const RowTargets& targets, uword offset);

}  // namespace blb
