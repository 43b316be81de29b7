// What an estimator may ask of the full data, and what it may say of them.
#pragma once

#include <optional>

#include "data/counting.h"
#include "data/unit_counts.h"
#include "estimators/model_summary.h"
#include "estimators/notice.h"
#include "influence/influence.h"
#include "solvers/solver.h"
#include "solvers/warm_start.h"
#include "support/failure.h"
#include "support/monitor.h"

namespace blb {

class ClusterTerms;
class Estimator;

struct FullData {
  const Schema& schema;
  int64_t rows;
  bool estimating;     // the fit is wanted: for its estimate, or else for the rows' influence
  Totals& first_pass;  // what Estimator::first_pass() added up
  Reducer reduce;
  // SubsetFit::warm_start() of that estimator, on this many random rows.
  std::function<WarmStart(const std::shared_ptr<const Estimator>&, int64_t rows)> pilot;
  const Shortcuts& shortcuts;
  const UnitCounts& units;
  bool frequencies;  // the weights count observations
  // Set if subsets of this size, less than the whole, are to be drawn by influence.
  std::optional<int64_t> influence_b;
  // Whether clusters are so large that this many sums for each should take the place of its rows.
  std::function<bool(uword width)> cluster_sums_pay;
  Monitor& monitor;

  // What makes a statistic's weights count observations, or else have a mean of 1 where positive.
  double weight_scale() const {
    return frequencies ? 1 : units.weights().positive / units.weights().total;
  }
};

// Any member may be left as it is.
struct FullFit {
  // Why these rows have no estimate at all. It ends a run, but not a run by groups.
  std::string refusal;
  std::vector<std::string> groups;  // as in Result
  vec group_units;                  // for each entry, the rows or clusters of its group
  std::optional<vec> estimate;
  Failures failures;  // of each entry, where kRankDeficient marks an aliased one
  // What fits the subsets, if they take something over from this fit.
  std::shared_ptr<const Estimator> for_subsets;

  // Set where they pay. They need an influence too, and then fit the subsets.
  std::shared_ptr<const ClusterTerms> cluster_terms;

  double binned_weight = 0;  // that of a row, if those terms put the rows in bins
  std::shared_ptr<const Influence> influence;
  std::string why_no_influence;  // ends the sentence of a notice
  // With an exact influence, a further pass finds those of these that are left empty.
  vec row_variance;    // as in Asymptotics
  mat score_products;  // these two are summed over the rows
  vec score_total;
  // Subsets drawn by influence give the same few values, which averaging their quantiles would
  // blur.
  bool discrete = false;

  Counting counting = Counting::kCopies;  // how a weight is read, if it counts observations
  bool split_successes = false;           // a binomial weight times its share is not whole
  bool often_counted = false;             // so a caller who has not said is asked

  Solver solver = Solver::kAuto;
  std::optional<ModelSummary> summary;
  std::vector<Notice> notices;
};

}  // namespace blb
