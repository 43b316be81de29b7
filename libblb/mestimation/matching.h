// To first order a resample's deviation is a linear function of its summed scores, and their
// covariance over all resamples of all the data is known. Used as control variates (Hesterberg
// 1996, Statistics and Computing 6), they take most of the Monte Carlo error out of a standard
// error, and leave what the bootstrap adds to the sandwich.
#pragma once

#include "influence/whitening.h"
#include "results/result.h"

namespace blb {

constexpr uword kMostMatchedScores = 512;  // enough to match at the default s and r

// Whether this many resamples are enough to regress on this many scores.
bool can_match(double resamples, uword scores);

// The subsets' controls hold their resamples' summed scores. Moves the deviations as they would
// move if those had exactly the right mean and covariance, and leaves the corrected sums as the
// controls. With too few resamples it only removes the controls. `paired` says that the studentized
// deviations are of the same resamples, and move with them.
void match(const Whitening& whitening, bool paired, Result& result);

}  // namespace blb
