#pragma once

#include <optional>

#include "estimation/subset_data.h"
#include "influence/sandwich.h"
#include "solvers/warm_start.h"
#include "support/failure.h"

namespace blb {

// A column for each weighting of a subset's rows.
struct Estimates {
  mat values;                      // entries x weightings; NaN where an entry failed
  std::vector<Failures> failures;  // empty if the estimator cannot tell why
  mat errors;                      // standard errors, if they were asked for and have a formula
  double flops = 0;                // of dense matrix products
  mat score_sums{};                // as SubsetFit::score_sums(), if they come cheaply with the rest
};

// Passes over rows in memory, which have such counts. The arguments must outlive it.
Reducer reducer_over(const Schema& schema, const Blocks& blocks, const vec& counts,
                     Monitor& monitor);

// An estimator on the rows of one subset.
class SubsetFit {
 public:
  explicit SubsetFit(const SubsetData& data) : data_(data) {}
  SubsetFit(const SubsetFit&) = delete;
  SubsetFit& operator=(const SubsetFit&) = delete;
  virtual ~SubsetFit() = default;

  // `counts` is rows x resamples.
  virtual Estimates resample(const mat& counts, bool with_errors) const = 0;

  // The rest is optional.
  // If true, `counts` has a row for each unit instead, which for a cluster spares spreading it over
  // its rows. Such a fit cannot be matched unless it gives its own score sums.
  virtual bool counts_units() const { return false; }
  // The estimate at the subset's own weights.
  virtual Estimates own() const {
    return resample(counts_units() ? data_.subset.units.weight : data_.row_weights(), false);
  }
  // How many resamples it pays to ask for together.
  virtual uword bundle_size() const { return kBundleSize; }
  // By default, from the rows' influence on the full-data estimate.
  virtual std::optional<Asymptotics> asymptotics() const;
  // Its own fit as a pilot's; empty if any part of that failed.
  virtual WarmStart warm_start() const { return {}; }

  // Scores x resamples: the rows' scores on the full data, times their counts less their weights.
  virtual mat score_sums(const mat& counts) const;
  // bundle_size(), lowered where the counts of a bundle would take too much memory.
  uword affordable_bundle() const;

 protected:
  // A block's products with this many resamples stay in the L2 cache, and it divides the default r.
  static constexpr uword kBundleSize = 25;

  SubsetData data_;
};

}  // namespace blb
