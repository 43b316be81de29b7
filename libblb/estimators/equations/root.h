// Newton's method for equations that have no objective to search along.
#pragma once

#include "estimators/equations/equation_rows.h"
#include "mestimation/anchor.h"

namespace blb {

// A generalised inverse, or nothing if the Jacobian is not finite. Marks the parameters that it
// leaves undetermined, judging by the size of a `typical` one's entries.
mat inverse_jacobian(const mat& jacobian, const mat& typical, Failures& failures);

// A root, or a point to start from, of which only the parameters need be known.
struct EquationRoot : FullRoot {
  mat covariance;  // the sandwich, taking rows as independent

  bool converged() const { return failures.front() != Failure::kUnconverged; }
  mat directions() const { return difference_steps(covariance, parameters); }
};

struct RootSearch {
  const EquationRows& rows;
  const vec& counts;
  const Anchor* anchor = nullptr;
  // It is for a resample. That needs no Jacobian at the root itself, and keeps the start's
  // covariance.
  bool brief = false;
  // In place of EquationRows::jacobian(), from the parameters, the scores and the directions.
  std::function<mat(const vec&, const mat&, const mat&)> jacobian{};

  // Leaves the rows' `scores` at the root's parameters, from which the last step is still to take.
  // If there is no root to be found, every parameter is marked as unconverged.
  EquationRoot from(const EquationRoot& start, mat& scores) const;
};

}  // namespace blb
