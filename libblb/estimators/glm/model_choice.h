// Turns the sums of the first pass into a model.
#pragma once

#include "estimators/glm/first_pass.h"
#include "estimators/glm/model.h"
#include "support/shortcuts.h"

namespace blb {

struct ModelChoice {
  GlmModel model;
  uvec collinear;  // as in ColumnRank
};

ModelChoice choose_model(const GlmSpec& spec, const Schema& schema, const GlmSums& sums,
                         const Reducer& reduce, const Shortcuts& shortcuts);

}  // namespace blb
