// The kept rows' sampling error can swamp small standard errors where resamples move far. So their
// remainders after a step are regressed on those at the snapshots, where the error is known.
#pragma once

#include "estimators/glm/clusters/remainders.h"
#include "estimators/glm/resamples/rows.h"
#include "mestimation/equation_terms.h"

namespace blb {

class SnapshotCorrection {
 public:
  // The rows lie in `clusters`, and each stands for its weight of its cluster's. They must outlive
  // this.
  SnapshotCorrection(const EquationTerms& terms, const GlmStartingPoint& full,
                     const SummedSubset& summed, const GlmRows& rows, const Units& clusters,
                     const vec& weights);

  // The regression's coefficients, for each column of `steps`.
  mat loadings(const mat& steps) const;
  // The error at the snapshots, for each column of `counts`.
  mat missed(const mat& counts) const {
    return mat(missed_ * counts.rows(large_)).each_col() + constant_;
  }
  // Adds to each cluster's score what its rows miss after such a step.
  void add_to_scores(const vec& step, mat& scores) const;
  // What to add to the score that has such an error.
  vec of(const double* missed, const vec& loadings) const {
    return mat(missed, kSnapshots, missed_.n_rows / kSnapshots).t() * loadings;
  }

 private:
  const GlmRows& rows_;
  std::vector<GlmBuffers> at_;  // these two for each block
  std::vector<mat> weighted_;
  Cholesky products_;
  uvec large_;
  mat missed_;    // of each of those
  vec constant_;  // of all other clusters, at their expected counts
};

}  // namespace blb
