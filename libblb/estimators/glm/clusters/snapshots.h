// A cluster's score after a step d is S - H d and a remainder. A few kept rows estimate that, with
// an error that can swamp small standard errors where resamples move far. So the remainders are
// also summed over all rows at a few typical steps, the snapshots, to serve as control variates.
#pragma once

#include "estimators/cluster_sums.h"
#include "estimators/glm/glm.h"
#include "estimators/glm/objective.h"
#include "linalg/cholesky.h"

namespace blb {

constexpr uword kSnapshots = 16;

struct Snapshots {
  mat steps;      // a column for each
  vec precision;  // one over each coefficient's clustered standard error, roughly; or 0

  // For each row, the square of the most that a unit of its score moves a coefficient, in standard
  // errors. `predictor_variance` is as in influence_directions().
  vec reach(const GlmStartingPoint& full, const Block& block, vec& predictor_variance) const;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.steps, self.precision);
  }
};

// Takes a pass. `full` has an anchor, and `dispersion` is that of its model.
Snapshots choose_snapshots(const GlmStartingPoint& full, double dispersion, const Reducer& reduce);

// Rows x steps: each row's remainder, or 0 outside the family's range. `at` has the rows' terms at
// the estimate.
mat remainders(const GlmModel& model, const Block& block, const GlmBuffers& at, const mat& steps);

// Adds each row's remainders at the snapshots, times each of its columns, from `offset` on.
void add_remainders(const Block& block, const mat& values, const RowTargets& targets, uword offset);
// For a regression on the remainders at the snapshots, which may be nearly dependent.
Cholesky snapshot_factor(mat products);

// Sums the scores of the clusters in a few random groups, which have the same covariance in total.
struct ScoreSketch : Pass {
  GlmModel model;
  vec parameters;

  mat& groups(Totals& totals) const;
  void add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const override;
  uword summed_values(const Schema& schema) const override;
  void validate(const Schema& schema) const override;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.model, self.parameters);
  }
};

}  // namespace blb
