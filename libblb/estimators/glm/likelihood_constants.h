// The terms of a GLM's log-likelihood that its deviance lacks.
#pragma once

#include "data/block.h"
#include "estimators/glm/spec.h"

namespace blb {

struct Constants {
  double value = 0;
  bool fractional = false;  // some count is not whole
};

Constants likelihood_constants(const GlmSpec& spec, const Block& block);

// The log of the binomial mass, with counts rounded as R rounds them.
double binomial_log_mass(double y, double trials, double mu);

}  // namespace blb
