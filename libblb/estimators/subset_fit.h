#pragma once

#include <optional>

#include "linalg/armadillo.h"
#include "support/failure.h"

namespace blb {

// A column for each weighting of a subset's rows.
struct Estimates {
  mat values;                      // entries x weightings; NaN where an entry failed
  std::vector<Failures> failures;  // empty if the estimator cannot tell why
  mat errors;                      // standard errors, if they were asked for and have a formula
  double flops = 0;                // of dense matrix products
};

// What an estimator with a known influence function can say without resampling. The last two may be
// empty.
struct Asymptotics {
  vec row_variance;  // the sandwich variance, taking rows as independent
  vec error;         // the sandwich standard error, allowing for clusters and strata
  vec acceleration;  // BCa's
};

// An estimator bound to the rows of one subset.
class SubsetFit {
 public:
  SubsetFit() = default;
  SubsetFit(const SubsetFit&) = delete;
  SubsetFit& operator=(const SubsetFit&) = delete;
  virtual ~SubsetFit() = default;

  // The estimate at the subset's own weights.
  virtual Estimates own() const = 0;
  // `counts` is rows x resamples. Built-in estimators may be called from several threads at once.
  virtual Estimates resample(const mat& counts, bool with_errors) const = 0;
  // How many resamples it pays to ask for together.
  virtual uword group_size() const { return kGroupSize; }
  virtual std::optional<Asymptotics> asymptotics() const { return std::nullopt; }

 protected:
  static constexpr uword kGroupSize = 25;
};

// The fit's group size, lowered where the counts of a group would take over 64 MB.
inline uword affordable_group(const SubsetFit& fit, uword rows) {
  return std::clamp<uword>(8000000 / rows, 1, fit.group_size());
}

}  // namespace blb
