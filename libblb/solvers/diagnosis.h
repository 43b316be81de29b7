// Judges what Newton's method found.
#pragma once

#include "solvers/newton.h"

namespace blb {

// What judging needs to know of the variables that an objective is a function of.
struct Variables {
  uword coefficients;
  std::function<uvec(const Cholesky&)> undetermined;  // as in Basis
  vec least_diagonal;  // a Hessian's entry is a rounding error if it is far below this

  // Those of the parameters of `basis`, which must outlive them.
  static Variables of(const Basis& basis);
};

// Which coefficients of a solution mean something.
struct Diagnosis {
  Failures failures;  // of the kept columns
  Cholesky factor;    // of the Hessian, without the directions that failed
};

// Entries that have failed in `known`, which may be empty, keep that cause.
Diagnosis diagnose(const Variables& variables, const Objective& objective, const Solution& solution,
                   const Failures& known = {});

// The residuals are rounding errors.
bool fits_exactly(const GlmModel& model, const Evaluation& at);

}  // namespace blb
