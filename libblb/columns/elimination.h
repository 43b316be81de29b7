// Takes columns one at a time, and drops each that those before it nearly make.
#pragma once

#include <vector>

#include "linalg/armadillo.h"

namespace blb {

// R's glm() drops a column if less than this share of its length is new.
constexpr double kAliasTolerance = 1e-11;

// A factor F of the weighted model matrix with unit columns, F'F = X'X, built up in model order.
// Each column holds its parts along the kept columns before it.
struct Elimination {
  explicit Elimination(uword columns) : factor(columns, columns, arma::fill::zeros) {}

  // The combination of kept columns that makes each dropped one.
  mat combinations() const;

  mat factor;
  std::vector<uword> kept;  // Block columns, in model order
  std::vector<uword> dropped;
};

// From X'X, which drops nearly aliased columns too, or from the triangle of a QR decomposition.
// Columns have unit length, and are taken in the order of `sequence`.
Elimination eliminate_gram(const mat& gram, const uvec& sequence);
Elimination eliminate_triangle(const mat& triangle, const uvec& sequence);

}  // namespace blb
