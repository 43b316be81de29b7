#pragma once

#include "linalg/armadillo.h"

namespace blb {

// Eliminates variables from A x = g, where A is symmetric and positive semi-definite. Systems that
// differ from it only among the other variables, the free ones, are then solved at their size.
class Schur {
 public:
  // `free` is ascending, and `reference` is as for Cholesky. If the rest of A is singular, every
  // variable stays free.
  Schur(const mat& matrix, uvec free, const vec& reference);

  const uvec& free() const { return free_; }
  // A and g for the free variables alone.
  const mat& complement() const { return complement_; }
  mat reduce(const mat& right) const;

  // x is lift() of the free variables plus eliminated_part() of g.
  mat lift(const mat& values) const;
  mat eliminated_part(const mat& right) const;

 private:
  uvec free_;
  uvec eliminated_;
  mat complement_;
  mat inverse_;   // of the eliminated variables' block
  mat response_;  // how they move with the free ones
};

}  // namespace blb
