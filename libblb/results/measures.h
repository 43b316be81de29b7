// Summaries of a result. Each vector has a value for every entry of the estimate.
#pragma once

#include "results/result.h"

namespace blb {

vec standard_errors(const Result& result);
mat covariance(const Result& result);
vec bias(const Result& result);
// Entries x 2: the z value against 0, and its two-sided p-value. Needs the estimate.
mat z_tests(const Result& result);
// Resamples lost to each cause: entries x kFailureCauses.
mat failure_counts(const Result& result);

// A row for each subset.
mat subset_estimates(const Result& result);
mat subset_errors(const Result& result);
mat error_trace(const Result& result);
// A row for each resample.
mat stacked(const Result& result, mat SubsetResult::*kind);
inline mat all_deviations(const Result& result) {
  return stacked(result, &SubsetResult::deviations);
}
// Those, centred and scaled so that their cross product is their covariance; zeros for failures.
mat centred(const Result& result, mat SubsetResult::*kind);

// The coefficient of variation of the subsets' standard errors.
vec subset_spread(const Result& result);
// The relative Monte Carlo error that the number of resamples alone leaves in a standard error.
vec resampling_error(const Result& result);
// What matching leaves of that, or the error that the subsets' disagreement shows if it is larger.
vec monte_carlo_error(const Result& result);
// The subsets' sandwich standard error over the full data's. NaN where either is unknown.
vec distortion(const Result& result);

}  // namespace blb
