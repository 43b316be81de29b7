// The first pass for a GLM: sums that do not depend on its coefficients.
#pragma once

#include "data/pass.h"
#include "estimators/glm/model.h"

namespace blb {

struct GlmFirstPass : Pass {
  GlmSpec spec;
  bool products = true;  // false leaves only the checks and the sums over the response

  void add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const override;
  uword summed_values(const Schema& schema) const override {
    return uses_lbfgs(spec, schema) ? 0 : schema.columns() * schema.columns();
  }
  void validate(const Schema& schema) const override;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.spec, self.products);
  }
};

// All weighted by the prior weights.
struct GlmSums {
  GlmSums(const GlmSpec& spec, bool products, const Schema& schema, Totals& totals);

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
};

}  // namespace blb
