#pragma once

#include <functional>

#include "data/totals.h"
#include "estimators/glm_model.h"
#include "estimators/workspace.h"

namespace blb {

// Bounds a row's importance at a cost of p rather than p^2. Its reach is at most
// sum(scale * (x - centre)^2), which is close unless the columns are strongly correlated.
struct ImportanceCeiling {
  vec centre;
  vec scale;
  double share = 0;  // a row's greatest share of influence is at most this times score^2 * reach

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.centre, self.scale, self.share);
  }
};

// Lists the rows whose importance matters, given a ceiling on that of each.
using Shortlist = std::function<uvec(const vec& ceilings)>;

// How much a row matters to a GLM's standard errors: the larger of its leverage and its greatest
// share of the summed squared influence on any one coefficient. A far-out row that is fitted well
// has neither, yet it bounds the resamples that move its way, so it counts by its reach x' H^-1 x.
struct Importance {
  GlmModel model;
  vec theta;
  mat inverse;    // of the Hessian
  vec precision;  // one over each kept coefficient's sandwich standard error; 0 if it has none

  double far_reach = kInfinity;
  std::optional<ImportanceCeiling> ceiling;

  // May give 0 for a row that `shortlist`, if there is one, leaves out.
  vec of(const Block& raw, Workspace& work, const Shortlist& shortlist = nullptr) const;
  // As a pass: the sum over each cluster.
  void add(const Piece& piece, Totals& totals, Workspace& work) const;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.model, self.theta, self.inverse, self.precision, self.far_reach, self.ceiling);
  }
};

// For a model without sparse columns. `gram` is any weighted X'X, from which the centre is taken.
std::optional<ImportanceCeiling> ceiling_of(const Importance& importance, const mat& gram);

// Returns x' inverse x for each row, and leaves in `directions` (rows x kept columns) how the
// coefficients move for a unit of each row's score.
vec influence_directions(const Basis& basis, const Block& block, const mat& inverse,
                         mat& directions);

}  // namespace blb
