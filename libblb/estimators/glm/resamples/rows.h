#pragma once

#include "estimators/glm/objective.h"
#include "influence/sandwich.h"
#include "mestimation/anchor.h"
#include "solvers/diagnosis.h"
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

// Rows held in memory, in a model's basis, to be fitted under many weightings. A row's count
// multiplies its prior weight.
struct GlmRows {
  GlmModel model;
  Blocks blocks;
  Monitor* monitor = nullptr;

  uword size() const { return (blocks.size() - 1) * kBlockRows + blocks.back().rows(); }

  const Shortcuts& shortcuts() const { return monitor->shortcuts(); }

  RowValues values_at(const vec& parameters) const;
  // X' (score * counts), for each column of `counts`
  mat gradients(const mat& counts, const vec& score) const;
  Evaluation evaluate(const Request& request, const double* counts,
                      const Anchor* anchor = nullptr) const;

  // `inverse` is that of the Hessian under `counts`, and `score` is each row's at its prior weight.
  GlmSandwich sandwich(const Units& units, const mat& inverse, const vec& score,
                       const vec& counts) const;
  // The arguments must outlive it.
  Objective objective(const double* counts, const Anchor* anchor = nullptr) const {
    return [this, counts, anchor](const Request& request) {
      return evaluate(request, counts, anchor);
    };
  }
};

struct Diagnosed {
  Solution solution;
  Diagnosis diagnosis;

  bool sound() const { return solution.converged && !diagnosis.factor.indefinite(); }
};

// A subset with its own fit, where its resamples start.
struct FittedRows : Diagnosed {
  GlmRows rows;
  Units units;
  vec weight;  // of each row: its expected count

  // By Newton's method. What has failed here stays failed.
  Diagnosed minimise(const double* counts, const Anchor* anchor, const vec& start) const;
};

}  // namespace blb
