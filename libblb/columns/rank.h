// Decides which columns are aliased, as glm() does, and how to condition the rest.
#pragma once

#include "estimators/glm/model.h"
#include "estimators/reduction.h"

namespace blb {

struct ModelChoice {
  GlmModel model;
  uvec collinear;  // kept columns that an aliased one is made of
};

ModelChoice choose_model(const GlmSpec& spec, const Schema& schema, const GlmSums& data_sums,
                         const Reducer& reduce);

// Whether the sums are exact, or prove that no column is aliased or ill-conditioned.
bool settles_rank(const GlmSums& data_sums);

// So little data that extra passes cost nothing.
bool is_small(const Schema& schema, const GlmSums& data_sums);

}  // namespace blb
