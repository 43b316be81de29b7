// The few rows of a subset's clusters that supply what their scores and Hessians leave out. With
// S and H those sums under a resample's counts c, and u the rows' weights, it solves
//
//   S - H d + sum of c u (score(estimate + d) - score(estimate) + curvature d) = 0
#pragma once

#include "estimators/glm/clusters/correction.h"
#include "estimators/glm/resamples/gradients.h"
#include "estimators/glm/resamples/leverage_rows.h"

namespace blb {

class KeptRows {
 public:
  // The arguments must outlive it. `errors` are the standard errors of the kept columns.
  KeptRows(const GlmTerms& terms, const SummedSubset& summed, Monitor& monitor, const vec& errors);

  // `sums` has the packed S and H of each column of `counts`, without the penalty.
  ResampleFits fit(const mat& counts, const mat& sums) const;
  // Adds what the rows show of the Hessian and of each cluster's score after such a step.
  void add_curving(const vec& counts, const vec& step, mat& hessian, mat& scores) const;

 private:
  struct Problem;

  void load(const SummedSubset& summed);
  mat summed_terms(const vec& weights) const;
  vec row_counts(const vec& counts) const { return clusters_.for_rows(counts) % weights_; }
  bool start(const vec& low, const double* counts, Problem& problem, vec& step,
             Failures& failures) const;
  void fit_alone(const Anchor& whole, const double* counts, const double* missed, vec& step,
                 Failures& failures) const;

  const GlmTerms& terms_;
  FittedRows fitted_;
  Units clusters_;
  vec weights_;  // how many rows of its cluster each stands for
  uvec high_;    // the rows of high leverage
  vec errors_;
  mat sums_;  // these two are the packed terms of each cluster's rows, or of those of high leverage
  mat high_sums_;
  std::optional<ResampleGradients> gradients_;
  std::optional<SnapshotCorrection> correction_;
};

}  // namespace blb
