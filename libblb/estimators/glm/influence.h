#pragma once

#include <functional>

#include "data/pass.h"
#include "data/totals.h"
#include "estimators/glm/model.h"

namespace blb {

// Bounds a row's importance at a cost of p rather than p^2. Its predictor_variance is at most
// sum(scale * (x - centre)^2), which is close unless the columns are strongly correlated.
struct ImportanceBound {
  vec centre;
  vec scale;
  double share =
      0;  // a row's greatest share of influence is at most this times score^2 * predictor_variance

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.centre, self.scale, self.share);
  }
};

// Lists the rows whose importance matters, given a bound on that of each.
using RowScreen = std::function<uvec(const vec& bounds)>;

// How much a row matters to a GLM's standard errors: the larger of its leverage and its greatest
// share of the summed squared influence on any one coefficient. A far-out row that is fitted well
// has neither, yet it bounds the resamples that move its way, so it counts by its
// predictor_variance x' H^-1 x.
struct Importance {
  GlmModel model;
  vec parameters;
  mat inverse;    // of the Hessian
  vec precision;  // one over each kept coefficient's sandwich standard error; 0 if it has none

  double outlying_variance = kInfinity;
  std::optional<ImportanceBound> bound;

  // May give 0 for a row that `screen`, if there is one, leaves out.
  vec of(const Block& raw, Workspace& work, const RowScreen& screen = nullptr) const;
  // As a pass: the sum over each cluster.
  void add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.model, self.parameters, self.inverse, self.precision, self.outlying_variance,
            self.bound);
  }
};

// For a model without sparse columns. `gram` is any weighted X'X, from which the centre is taken.
std::optional<ImportanceBound> importance_bound(const Importance& importance, const mat& gram);

// Returns x' inverse x for each row, and leaves in `directions` (rows x kept columns) how the
// coefficients move for a unit of each row's score.
vec influence_directions(const Basis& basis, const Block& block, const mat& inverse,
                         mat& directions);

}  // namespace blb
