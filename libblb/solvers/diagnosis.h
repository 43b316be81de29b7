// Which coefficients of a solution are estimates, and why the others are not.
#pragma once

#include "columns/basis.h"
#include "solvers/newton.h"

namespace blb {

// What a diagnosis needs to know of the variables that an objective is a function of.
struct Variables {
  uword coefficients;
  std::function<uvec(const Cholesky&)> undetermined;  // as in Basis
  vec least_diagonal;  // a Hessian's entry is a rounding error if it is far below this

  // Those of the parameters of `basis`, which must outlive them.
  static Variables of(const Basis& basis);
};

struct Diagnosis {
  Failures failures;  // of the kept columns
  Cholesky factor;    // of the Hessian, without the directions that failed
};

// Entries that have failed in `known`, which may be empty, keep that cause.
Diagnosis diagnose(const Variables& variables, const Objective& objective, const Solution& solution,
                   const Failures& known = {});

// For a Hessian at which no row is separated: marks what it loses as rank-deficient.
void mark_undetermined(const Basis& basis, const Cholesky& hessian, Failures& failures);

// What the Hessian's diagonal alone shows. `can_separate` says that a coefficient may be infinite.
Diagnosis diagnose_by_diagonal(const Solution& solution, bool can_separate);

}  // namespace blb
