// Newton's method for equations that have no objective to search along.
#pragma once

#include <functional>

#include "mestimation/equations.h"

namespace blb {

// A generalised inverse, or nothing if the Jacobian is not finite. Marks the parameters that it
// leaves undetermined, judging by the size of a `typical` one's entries.
mat inverse_jacobian(const mat& jacobian, const mat& typical, Failures& failures);

// The least standard errors to measure steps by, so that rounding does not pass for a step.
vec rounding_errors(const vec& parameters);

// `at` adds up a Linearised. `anchor` may be null, and `typical` empty. If there is no root to be
// found, every parameter is marked as unconverged.
FullRoot find_root(const std::function<Totals(const vec& parameters)>& at, const Anchor* anchor,
                   vec start, const mat& typical);

}  // namespace blb
