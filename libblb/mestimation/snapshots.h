// A cluster's scores after a step d are S - J d and a remainder, which a few kept rows estimate.
// How many it takes shows in the remainders of all rows at a few typical steps, the snapshots.
#pragma once

#include "columns/basis.h"
#include "estimation/cluster_sums.h"
#include "influence/influence.h"
#include "mestimation/anchor.h"

namespace blb {

constexpr uword kSnapshots = 16;

struct Snapshots {
  mat steps;      // a column for each
  vec precision;  // one over each coefficient's clustered standard error, roughly; or 0

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.steps, self.precision);
  }
};

// Takes a pass. No standard error is taken to be below its `least_errors`.
Snapshots choose_snapshots(const std::shared_ptr<const Influence>& influence, const Basis& basis,
                           const FullRoot& root, const vec& least_errors, const Reducer& reduce);

// The fewest rows to keep, of so many.
RowChances fewest_rows(const Influence& influence, uword parameters, int64_t rows);
// As many as it takes, if the fewest leave this `variance` in a replicate, in standard errors.
RowChances enough_rows(const RowChances& fewest, double variance);
// The variance that such sampling gives the weight of each row.
vec sampling_variances(const RowChances& kept, const vec& importance);

// For a regression on the remainders at the snapshots, which may be nearly dependent.
Cholesky snapshot_factor(mat products);

// Sums the scores of the clusters in a few random bins, which have the same covariance in total.
struct ScoreSketch : Pass {
  std::shared_ptr<const Influence> influence;
  uword entries = 0;

  mat& bins(Totals& totals) const;
  void add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const override;
  uword summed_values(const Schema& schema) const override;
  void validate(const Schema& schema) const override;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.influence, self.entries);
  }
};

}  // namespace blb
