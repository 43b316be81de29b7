#pragma once

#include <memory>
#include <optional>

#include "estimators/glm/resamples/rows.h"
#include "sampling/units.h"
#include "solvers/diagnosis.h"

namespace blb {

// A subset with its own fit, where its resamples start.
struct FittedRows {
  GlmRows rows;
  Units units;
  vec weight;  // of each row: its expected count
  Solution solution;
  Diagnosis diagnosis;
};

struct Leverages {
  uvec high;               // the rows of high leverage, ascending
  double contraction = 0;  // a bound on how slowly the other rows let the iteration converge
};

// What the rows show at the subset's solution.
struct RowAnalysis {
  mat inverse;  // of the Hessian
  RowValues values;
  Asymptotics asymptotics;
  double dispersion = kNaN;  // the ratio of sandwich to model variances
  Leverages leverages;
};

// All for the kept columns.
struct ResampleFits {
  mat steps;  // from the subset's solution, a column for each resample
  std::vector<Failures> failures;
  double flops = 0;
  mat gradients{};  // at that solution, if they were formed
};

// A way to fit the resamples of a subset. The FittedRows must outlive it.
class GlmResampler {
 public:
  GlmResampler() = default;
  GlmResampler(const GlmResampler&) = delete;
  GlmResampler& operator=(const GlmResampler&) = delete;
  virtual ~GlmResampler() = default;

  virtual ResampleFits fit(const mat& counts) const = 0;
  virtual std::optional<Asymptotics> asymptotics() const { return std::nullopt; }
};

std::unique_ptr<GlmResampler> chord_resampler(const FittedRows& subset, RowAnalysis analysis);
std::unique_ptr<GlmResampler> lbfgs_resampler(const FittedRows& subset);

}  // namespace blb
