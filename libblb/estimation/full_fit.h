// What an estimator may ask of the full data, and what it may say of them.
#pragma once

#include <optional>

#include "data/counting.h"
#include "data/unit_counts.h"
#include "influence/influence.h"
#include "results/result.h"
#include "solvers/warm_start.h"
#include "support/monitor.h"

namespace blb {

class ClusterTerms;
class Estimator;
using SharedEstimator = std::shared_ptr<const Estimator>;

// All the rows, under one way of cutting them into clusters.
struct FullData {
  const Schema& schema;
  int64_t rows;
  bool estimating;     // the fit is wanted: for its estimate, or else for the rows' influence
  Totals& first_pass;  // what Estimator::first_pass() added up
  Reducer reduce;
  // SubsetFit::warm_start() of that estimator, on this many random rows. It may be null.
  std::function<WarmStart(const SharedEstimator&, int64_t rows)> pilot;
  const UnitCounts& units;
  bool frequencies;  // the weights count observations
  // Set if subsets of this size, less than the whole, are to be drawn by influence.
  std::optional<int64_t> influence_b;
  // Whether clusters are so large that this many sums for each should take the place of its rows,
  // or of all but a few.
  std::function<bool(uword width, bool keeps_rows)> cluster_sums_pay;
  Monitor& monitor;
  double absorbed = 0;  // the effects that were swept out of the columns

  const Shortcuts& shortcuts() const { return monitor.shortcuts(); }

  // What makes a statistic's weights count observations, or else have a mean of 1 where positive.
  double weight_scale() const {
    return frequencies ? 1 : units.weights().positive / units.weights().total;
  }

  // Empty if a pilot would not pay, or if it failed.
  WarmStart pilot_for(const SharedEstimator& estimator, uword parameters) const {
    const std::optional<int64_t> size = pilot_size(rows, parameters);
    if (!pilot || !size || !shortcuts().take(Shortcut::kPilot)) return {};
    WarmStart start = pilot(estimator, *size);
    start.validate(parameters);
    return start;
  }
};

// Sums over the rows of an exact influence. A further pass finds those that are left empty.
struct ScoreSums {
  vec row_variance;  // as in Asymptotics
  mat products;      // these two are of the scores
  vec total;
};

// How the uncertainty of a fit is to be found under one clustering. Any member may be left as it
// is.
struct Assessment {
  // What fits the subsets, if they take something over from the fit.
  SharedEstimator for_subsets;
  std::shared_ptr<const Influence> influence;
  std::string why_no_influence;  // ends the sentence of a notice
  ScoreSums sums;
  // Set where they pay. They need an influence too, and then fit the subsets.
  std::shared_ptr<const ClusterTerms> cluster_terms;
  // Of a regression in clusters, whether or not they pay: terms that are linearised() for the
  // wild bootstrap.
  std::shared_ptr<const ClusterTerms> linear_terms;
  Counting counting = Counting::kCopies;  // how a weight is read, if it counts observations

  uvec withheld;  // entries that these clusters cannot assess
  std::vector<Notice> notices;
  // Adds to the result what is particular to the estimator.
  std::function<void(Result&)> complete;
};

// What does not depend on the clusters. Any member may be left as it is.
struct FullFit {
  // Why these rows have no estimate at all. It ends a run, but not a run by groups.
  std::string refusal;
  Fault fault = Fault::kData;
  std::optional<vec> estimate;
  Failures failures;  // of each entry, where kRankDeficient marks an aliased one
  uvec collinear;     // the entries that an aliased one is made of
  std::vector<Notice> notices;
  // For the same rows, in the clusters that the fit saw or in others.
  std::function<Assessment(const FullData&)> assess = [](const FullData&) { return Assessment(); };
};

}  // namespace blb
