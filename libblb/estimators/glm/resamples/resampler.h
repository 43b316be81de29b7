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

// All for the kept columns.
struct ResampleFits {
  mat steps;  // from the subset's solution, a column for each resample
  std::vector<Failures> failures;
  double flops = 0;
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

// `block` is the mean number of adjacent rows that are resampled together.
std::unique_ptr<GlmResampler> chord_resampler(const FittedRows& subset, double block);
std::unique_ptr<GlmResampler> lbfgs_resampler(const FittedRows& subset);

}  // namespace blb
