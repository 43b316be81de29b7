#pragma once

#include "estimators/glm/model.h"
#include "mestimation/anchor.h"
#include "solvers/warm_start.h"

namespace blb {

struct GlmRoot : FullRoot {
  Request request;  // that gave the Hessian, which may be a step short of the estimate

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    FullRoot::fields(self, archive);
    archive(self.request);
  }
};

// What subsets take over from the full data.
struct GlmStartingPoint {
  GlmModel model;
  WarmStart start;
  vec reference;                  // a typical diagonal of the Hessian
  std::optional<GlmRoot> root{};  // if they are to be anchored to it

  void validate(const Schema& schema) const {
    model.validate(schema);
    start.validate(model.basis.size());
    if (!root) return;
    root->validate(model.basis.size());
    require_intact(!model.lbfgs && root->request.parameters.n_elem == model.basis.size());
  }

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.model, self.start, self.reference, self.root);
  }
};

}  // namespace blb
