// What an estimator may ask of the full data, and what it may say of them.
#pragma once

#include <optional>

#include "estimators/model_summary.h"
#include "estimators/notice.h"
#include "influence/influence.h"
#include "solvers/solver.h"
#include "solvers/warm_start.h"
#include "support/failure.h"

namespace blb {

class Estimator;

struct FullData {
  const Schema& schema;
  int64_t rows;
  bool estimating;     // if not, the estimate was given or is to be skipped
  Totals& first_pass;  // what Estimator::first_pass() added up
  Reducer reduce;
  // SubsetFit::warm_start() of that estimator, on this many random rows.
  std::function<WarmStart(const std::shared_ptr<const Estimator>&, int64_t rows)> pilot;
  const Shortcuts& shortcuts;
};

// Any member may be left as it is.
struct FullFit {
  std::optional<vec> estimate;
  Failures failures;  // of each entry, where kRankDeficient marks an aliased one
  // What fits the subsets, if they take something over from this fit.
  std::shared_ptr<const Estimator> for_subsets;

  std::shared_ptr<const Influence> influence;
  std::string why_no_influence;  // ends the sentence of a notice
  vec row_variance;              // as in Asymptotics; with influence, a further pass finds it

  Solver solver = Solver::kAuto;
  std::optional<ModelSummary> summary;
  std::vector<Notice> notices;
};

}  // namespace blb
