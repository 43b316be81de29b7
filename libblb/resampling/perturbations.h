// What BCa and studentized intervals need of an estimator with no formula for its influence
// function, found by perturbing the weights.
#pragma once

#include "estimation/subset_fit.h"
#include "sampling/units.h"

namespace blb {

// By a jackknife over `groups` random groups of units. `errors` are the subset's standard errors.
vec jackknife_acceleration(const SubsetFit& fit, const Units& units, const vec& errors,
                           uword groups, uint64_t key);

// The standard errors at these row counts.
vec inner_errors(const SubsetFit& fit, const Units& units, const vec& counts, uint64_t key);

}  // namespace blb
