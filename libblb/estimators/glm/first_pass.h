// The first pass for a GLM: sums that do not depend on its coefficients.
#pragma once

#include "data/pass.h"
#include "estimators/glm/spec.h"

namespace blb {

struct GlmFirstPass : Pass {
  GlmSpec spec;
  bool products = true;   // false leaves only the checks and the sums over the response
  bool thinning = false;  // a costly X'X may be estimated from a part of the rows

  void add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const override;
  void validate(const Schema& schema) const override;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.spec, self.products, self.thinning);
  }
};

// All weighted by the prior weights.
struct GlmSums {
  GlmSums(const GlmFirstPass& pass, const Schema& schema, Totals& totals);

  // Whether a thinned `gram` proves that no column is aliased or ill-conditioned.
  bool settles_rank() const;

  double observations;
  double weight;
  double response;
  double response_squares;
  double exposure;   // exp(offset)
  double constants;  // the terms of the log-likelihood that the deviance lacks
  bool fractional;
  bool split_successes;  // a binomial weight times its share is not whole
  mat gram;              // X'X, or a column with its diagonal if the model uses L-BFGS
  vec product;           // X'(y - offset), if the model is linear
  // Empty unless all but the diagonal of `gram` is an estimate. Then X'X is at least `gram` with
  // each column's squared length cut to this share.
  vec thinned_share;
};

}  // namespace blb
