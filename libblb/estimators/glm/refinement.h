// Iterative refinement, which wins back the digits that a linear model loses in its residuals and
// its change of basis.
#pragma once

#include "columns/basis.h"
#include "data/pass.h"

namespace blb {

// X' times the weighted residuals of a linear model, in extended precision.
struct RefinementPass : Pass {
  vec coefficients;  // of the Block's columns

  void add(const ScannedBlock& scanned, Totals& totals, Workspace& /*work*/) const override;
  mat& gradient(Totals& totals) const { return totals.sum(0, coefficients.n_elem); }

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.coefficients);
  }
};

// `coefficients` are those of the kept columns, and `factor` is that of the Hessian in `basis`.
vec refined(vec coefficients, const Basis& basis, const Cholesky& factor, const Reducer& reduce);

}  // namespace blb
