// The chord method: Newton's, with one Hessian kept throughout. A subset's resamples have nearly
// the subset's Hessian, so a group of them shares one factor and each product with the rows.
#pragma once

#include <functional>
#include <vector>

#include "linalg/armadillo.h"

namespace blb {

struct ChordProblems {
  // For each listed problem, the kept Hessian's inverse times its gradient at the matching column
  // of `steps`.
  std::function<mat(const mat& steps, const uvec& problems)> updates;
  // The largest change that a step makes in a coefficient, in standard errors.
  std::function<double(const vec& step, uword problem)> size;
  // What each update is expected to leave of the error, if that is known.
  double contraction = 0;
};

// `steps` has a column for each problem, and holds the first step of those that are `started`.
// Takes those on to their solutions, and returns who got there: the others need Hessians of their
// own.
std::vector<bool> chord(const ChordProblems& problems, std::vector<uword> started, mat& steps);

}  // namespace blb
