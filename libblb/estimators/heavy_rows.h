// A resample's Hessian is close to its subset's, except through the few rows that carry a direction
// nearly alone: those of a rare level, a rare event or an outlier. They get an exact treatment.
#pragma once

#include "estimators/glm_resampler.h"
#include "linalg/schur.h"

namespace blb {

struct RowLoads {
  uvec heavy;              // ascending
  double contraction = 0;  // a bound on how slowly the other rows let the iteration converge
};

// `reach` is as in Sandwich, and `dispersion` is the ratio of sandwich to model variances.
RowLoads weigh_rows(const FittedRows& subset, const RowValues& at_theta, const vec& reach,
                    double dispersion, double block);

// Fits a resample exactly in the heavy rows, with a quadratic standing in for the others. Only the
// columns that heavy rows use are iterated on, since the quadratic settles the rest.
class HeavyRows {
 public:
  HeavyRows(const FittedRows& subset, const uvec& heavy, const vec& score);

  // The subset's scores, with zeros for the heavy rows.
  const vec& light_score() const { return light_score_; }
  // What the heavy rows add to the gradient at the subset's theta, for each column of `counts`.
  mat gradients(const mat& counts) const;
  // Sets `step`, and returns nothing if it did not converge. The verdict's factor is for solve().
  std::optional<Verdict> fit(const double* counts, const vec& light_gradient, vec& step) const;
  // Each column of `gradients`, divided by the Hessian of its own resample.
  mat solve(const mat& gradients, const std::vector<Cholesky>& factors,
            const uvec& resamples) const;

 private:
  HeavyRows(const FittedRows& subset, const uvec& heavy, const vec& score,
            const mat& light_hessian);
  uvec undetermined(const Cholesky& factor) const;

  const FittedRows& subset_;
  uvec heavy_;
  GlmRows rows_;  // in the free columns of light_
  vec heavy_score_;
  vec light_score_;
  vec light_diagonal_;
  Schur light_;
};

}  // namespace blb
