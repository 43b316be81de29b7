#pragma once

#include <optional>

#include "estimators/glm/influence.h"
#include "estimators/model_summary.h"
#include "estimators/reduction.h"

namespace blb {

// What an estimator may ask of the full data.
struct FullData {
  const Schema& schema;
  int64_t rows;
  Reducer reduce;
  // A GLM's fit to this many random rows; empty unless they determine all of it.
  std::function<WarmStart(const GlmModel&, int64_t rows)> pilot;
};

struct FullFit {
  std::optional<vec> estimate;
  // kRankDeficient marks an aliased entry. Empty if nothing is known.
  Failures failures;
  bool fractional_counts = false;
  vec row_variance;  // as in Asymptotics; empty if it is not known

  // Of a GLM.
  std::optional<ModelSummary> summary;
  std::optional<GlmStartingPoint> starting_point;
  std::optional<Importance> importance;
};

}  // namespace blb
