// A resample's Hessian is close to its subset's, except through the few rows that carry a direction
// nearly alone: those of a rare level, a rare event or an outlier. They get an exact treatment.
#pragma once

#include "estimators/glm/resamples/rows.h"
#include "linalg/schur.h"

namespace blb {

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

// `block` is the mean number of adjacent rows that are resampled together.
RowAnalysis analyse_rows(const FittedRows& subset, mat inverse, double block);

mat hessian_without(const FittedRows& subset, const uvec& rows, const Anchor* anchor);

// Fits a resample exactly in the rows of high leverage, with a quadratic standing in for the
// others. Only the columns that those rows use are iterated on, since the quadratic settles the
// rest.
class LeverageRows {
 public:
  // `low_hessian` is that of the quadratic.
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
