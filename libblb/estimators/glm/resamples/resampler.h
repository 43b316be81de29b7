#pragma once

#include <memory>
#include <optional>

#include "estimators/glm/resamples/rows.h"
#include "estimators/subset_fit.h"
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

  // For a solution with these coefficients.
  Estimates report(const Basis& basis, const vec& coefficients) const;
};

// `values` of the kept columns, in model-matrix order and with NaN for those that failed.
vec without_failures(const Basis& basis, vec values, const Failures& failures);
// The largest change that a step makes in a coefficient that has not failed, in standard errors.
double step_size(const Basis& basis, const vec& step, const vec& errors, const Failures& failures);
// `errors`, raised where a coefficient has no residuals of its own, and so no sandwich variance.
vec errors_to_step_by(const Basis& basis, const vec& errors, const mat& inverse, double dispersion);
// How many resamples may each hold a few matrices of a Hessian's size.
uword resamples_with_factors(const Basis& basis);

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
