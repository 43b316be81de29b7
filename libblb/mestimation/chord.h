// The chord method: Newton's, with one Jacobian kept throughout. A subset's resamples have nearly
// the subset's Jacobian, so a bundle of them shares one inverse and each product with the rows.
#pragma once

#include <functional>

#include "mestimation/equation_subset.h"

namespace blb {

struct ChordProblems {
  const Basis& basis;
  const vec& errors;  // of the coefficients, by which steps are measured
  // For each listed resample, its summed scores at the corresponding column of `steps`, divided by
  // the kept Jacobian.
  std::function<mat(const mat& steps, const uvec& resamples)> updates;
  // Fits one that was not started, or does not contract, with Jacobians of its own.
  std::function<void(uword resample)> alone;
  // What each update is expected to leave of the error, if that is known.
  double contraction = 0;
};

// `fits` has the first step of the resamples that are `started`.
void chord(const ChordProblems& problems, std::vector<uword> started, ResampleFits& fits);

// The largest change that a step makes in a coefficient that has not failed, in standard errors.
double step_size(const Basis& basis, const vec& step, const vec& errors, const Failures& failures);

}  // namespace blb
