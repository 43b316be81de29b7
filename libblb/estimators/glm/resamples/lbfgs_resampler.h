// Fits a bundle of resamples together by L-BFGS. With no Hessian to show its rank, lost directions
// are found by perturbing the solution, and by watching the columns that few rows use.
#pragma once

#include "estimators/glm/resamples/rows.h"
#include "mestimation/equation_subset.h"

namespace blb {

// The subset must outlive it.
std::function<ResampleFits(const mat& counts)> lbfgs_resampler(const FittedRows& subset);

}  // namespace blb
