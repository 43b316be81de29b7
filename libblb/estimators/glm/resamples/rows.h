#pragma once

#include "estimators/glm/objective.h"
#include "influence/sandwich.h"
#include "support/monitor.h"

namespace blb {

// For each row, as in RowTerms. `fisher` is raised to the size of the observed curvature.
struct RowValues {
  vec eta;
  vec residual;
  vec score;
  vec fisher;
};

struct GlmSandwich {
  Asymptotics asymptotics;  // of the kept columns
  vec predictor_variance;   // x' H^-1 x for each row
};

// Terms that are added to a deviance: 2 slope' d + d' curvature d, for a step d from the centre.
struct Anchor {
  vec centre;
  vec slope;
  mat curvature;

  // What they take from the summed score.
  vec pull(const vec& parameters) const { return slope + curvature * (parameters - centre); }
  void add_to(Evaluation& at, const vec& parameters) const;
};

// Rows held in memory, in a model's basis, to be fitted under many weightings. A row's count
// multiplies its prior weight.
struct GlmRows {
  GlmModel model;
  Blocks blocks;
  Monitor* monitor = nullptr;
  std::optional<Anchor> anchor{};

  uword size() const { return (blocks.size() - 1) * kBlockRows + blocks.back().rows(); }

  const Shortcuts& shortcuts() const { return monitor->shortcuts(); }

  RowValues values_at(const vec& parameters) const;
  // X' (score * counts), for each column of `counts`
  mat gradients(const mat& counts, const vec& score) const;
  Evaluation unanchored(const Request& request, const double* counts) const;
  Evaluation evaluate(const Request& request, const double* counts) const {
    Evaluation at = unanchored(request, counts);
    if (anchor) anchor->add_to(at, request.parameters);
    return at;
  }
  // `inverse` is that of the Hessian under `counts`, and `score` is each row's at its prior weight.
  GlmSandwich sandwich(const Units& units, const mat& inverse, const vec& score,
                       const vec& counts) const;
  // `counts` must outlive it.
  Objective objective(const double* counts) const {
    return [this, counts](const Request& request) { return evaluate(request, counts); };
  }
};

}  // namespace blb
