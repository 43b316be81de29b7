// A resample's Hessian is close to its subset's, except through the few rows that carry a direction
// nearly alone: those of a rare level, a rare event or an outlier. They get an exact treatment.
#pragma once

#include "estimators/glm/resamples/resampler.h"
#include "linalg/schur.h"

namespace blb {

// `block` is the mean number of adjacent rows that are resampled together.
RowAnalysis analyse_rows(const FittedRows& subset, mat inverse, double block);

mat hessian_without(const FittedRows& subset, const uvec& rows);

// Fits a resample exactly in the rows of high leverage, with a quadratic standing in for the
// others. Only the columns that those rows use are iterated on, since the quadratic settles the
// rest.
class LeverageRows {
 public:
  LeverageRows(const FittedRows& subset, const uvec& high, const vec& score);
  // With this quadratic for the other rows, in place of the subset's own.
  LeverageRows(const FittedRows& subset, const uvec& high, const vec& score,
               const mat& low_hessian);

  // The subset's scores, with zeros for those rows.
  const vec& low_score() const { return low_score_; }
  // What they add to the gradient at the subset's solution, for each column of `counts`.
  mat gradients(const mat& counts) const;
  // Sets `step`, and returns nothing if it did not converge. The diagnosis's factor is for solve().
  std::optional<Diagnosis> fit(const double* counts, const vec& low_gradient, vec& step) const;
  // Each column of `gradients`, divided by the Hessian of its own resample.
  mat solve(const mat& gradients, const std::vector<Cholesky>& factors,
            const uvec& resamples) const;

 private:
  uvec undetermined(const Cholesky& factor) const;

  const FittedRows& subset_;
  uvec high_;
  GlmRows rows_;  // in the free columns of low_
  vec high_score_;
  vec low_score_;
  vec low_diagonal_;
  Schur low_;
};

}  // namespace blb
