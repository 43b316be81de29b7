// What every way of assessing a function of rows gives, and how parts give it.
#pragma once

#include "parts/level.h"

namespace blb {

// Each has a column, or a value, for every entry.
struct Replicates {
  mat deviations;
  mat studentized;  // as in SubsetResult
  vec acceleration;
  vec effective_units;
  vec noise;  // as in Result
};

// Sets the acceleration and effective units from a sample of centred values, a row for each. The
// estimate is like the mean of `terms` such values, which share all the `units`.
void set_shape(const mat& values, double terms, double units, Replicates& replicates);

// A replicate's deviation times the standard error over its own. `variances` are the replicates'
// own, up to a factor, each from `freedom` + 1 groups of units. Few
// groups make a variance noisier than the units would, and that much of its noise is taken out.
mat studentize_by_groups(const mat& deviations, mat variances, double freedom);

// A replicate is the mean of as many parts as a partition has, drawn with replacement.
Replicates replicates_from_parts(const Level& level, uword entries, size_t units, uword count,
                                 const Options& options, Monitor& monitor);

}  // namespace blb
