#pragma once

#include "columns/basis.h"
#include "estimators/glm/spec.h"

namespace blb {

// Too wide for a Hessian, or the caller asked for L-BFGS.
bool uses_lbfgs(const GlmSpec& spec, const Schema& schema);

// From this many dense columns on, a Hessian costs more than the rest of a pass.
constexpr uword kCostlyHessianColumns = 16;

// A GLM and what the first pass over its data settled.
struct GlmModel {
  GlmSpec spec;
  Basis basis;
  bool lbfgs = false;
  bool fractional = false;  // some counts are not whole
  double observations = 0;
  double mean = 0;   // of the response
  double scale = 1;  // a deviance that tolerances can be measured against before any fit

  // Half the gradient of the ridge penalty.
  mat penalty_times(const mat& parameters) const;
  mat penalty_hessian() const { return penalty_times(arma::eye(basis.size(), basis.size())); }
  // The parameters that predict `mean` for every row, or zeros if there is no intercept.
  vec constant_parameters() const;
  // Throws unless a deserialised one is safe on such rows.
  void validate(const Schema& schema) const;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.spec, self.basis, self.lbfgs, self.fractional, self.observations, self.mean,
            self.scale);
  }
};

}  // namespace blb
