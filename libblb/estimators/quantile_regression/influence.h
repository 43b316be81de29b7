#pragma once

#include "estimators/quantile_regression/plane.h"
#include "influence/influence.h"

namespace blb {

// A row pulls each plane by the side that it lies on. The planes' roots stand for their Hessians,
// but for a factor.
struct PlaneInfluence : Influence {
  Coordinates coordinates;
  std::vector<Plane> planes;
  bool counted = false;  // a weight is that many observations

  mat of(const Block& block, Workspace& work) const override {
    return of_scores(scores(block, work).t()).t();
  }
  Fidelity fidelity() const override { return Fidelity::kUpToScale; }
  mat scores(const Block& block, Workspace& work) const override;
  mat of_scores(mat scores) const override;
  uword score_count(uword /*entries*/) const override { return planes.size() * coordinates.size(); }
  // The larger of a row's shares in a plane's scores and in its curvature.
  vec importance(const Block& block, const vec& variance, Workspace& work) const override;
  void validate(const Schema& schema, uword entries) const override;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.coordinates, self.planes, self.counted);
  }
};

}  // namespace blb
