#pragma once

#include "columns/basis.h"

namespace blb {

// Bounds a row's importance at a cost of p rather than p^2. The variance v of its linear predictor
// is at most sum(scale * (x - centre)^2), which is close unless the columns are strongly
// correlated.
struct ImportanceBound {
  vec centre;
  vec scale;
  double share = 0;  // a row's greatest share of influence is at most this times score^2 * v

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.centre, self.scale, self.share);
  }
};

// For a basis without sparse columns. `precision` is one over each coefficient's standard error,
// and `gram` is any weighted X'X, from which the centre is taken.
std::optional<ImportanceBound> importance_bound(const Basis& basis, const mat& inverse_hessian,
                                                const vec& precision, const mat& gram);

}  // namespace blb
