// Decides which columns are aliased, as glm() does, and how to condition the rest.
#pragma once

#include "estimators/glm_model.h"
#include "estimators/reduction.h"

namespace blb {

struct ModelChoice {
  GlmModel model;
  uvec entangled;  // kept columns that an aliased one is made of
};

ModelChoice choose_model(const GlmSpec& spec, const Schema& schema, const GlmFacts& facts,
                         const Reducer& reduce);

// Whether the facts are exact, or prove that no column is aliased or ill-conditioned.
bool settles_rank(const GlmFacts& facts);

// So little data that extra passes cost nothing.
bool is_small(const Schema& schema, const GlmFacts& facts);

}  // namespace blb
