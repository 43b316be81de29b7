#include "run/full_estimate.h"

#include "run/large_clusters.h"

namespace blb {
namespace {

// The pilot ignores the run's seed, so that the coefficients do not depend on it.
constexpr uint64_t kPilotSeed = 0x70696c6f74;

WarmStart run_pilot(Dataset& data, const SharedEstimator& estimator, int64_t rows) {
  Draw draw;
  draw.task = Task::kPilot;
  draw.rule.seed = kPilotSeed;
  draw.rule.allocate(rows, data.rows(), {});
  return std::move(data.run(estimator, draw, static_cast<double>(rows)).front().pilot);
}

vec fit_as_one_subset(const Dataset& data, const Estimator& estimator, Monitor& monitor) {
  const auto rows = static_cast<uword>(data.rows());
  const Subset all{Rows(data.schema(), *data.table()),
                   Units::equal(rows, static_cast<double>(rows))};
  return estimator.fit_subset({all, monitor, false})->own().values;
}

}  // namespace

void add_failures(const vec& estimate, bool given, Failures& failures) {
  failures.resize(estimate.n_elem, Failure::kNone);
  for (uword j = 0; j < estimate.n_elem; ++j) {
    if (failures[j] != Failure::kNone || std::isfinite(estimate[j])) continue;
    failures[j] = given && std::isnan(estimate[j]) ? Failure::kRankDeficient : Failure::kNotFinite;
  }
}

AssessedFit full_estimate(Dataset& data, const SharedEstimator& estimator, const Options& options,
                          int64_t b, Monitor& monitor, std::optional<FullFit>& fit) {
  const Reducer reduce{
      [&](std::shared_ptr<const Pass> pass) { return data.reduce(std::move(pass)); }};
  const auto pilot = [&](const SharedEstimator& fitter, int64_t rows) {
    return run_pilot(data, fitter, rows);
  };
  const auto sums_pay = [&](uword width, bool /*keeps_rows*/) {
    return cluster_sums_pay(data, b, width) && monitor.shortcuts().take(Shortcut::kClusterSums);
  };
  const bool partial = data.by_influence() && b < data.units();
  const FullData all{data.schema(),
                     data.rows(),
                     data.estimating(),
                     data.first_pass(),
                     reduce,
                     pilot,
                     data.unit_counts(),
                     options.frequencies.value_or(false),
                     partial ? std::optional(b) : std::nullopt,
                     sums_pay,
                     monitor};
  if (!fit) fit = estimator->fit_full_data(all);
  if (!fit->refusal.empty()) fail(fit->fault, fit->refusal);
  AssessedFit found{fit->assess(all), options.estimate ? options.estimate : fit->estimate,
                    fit->failures};
  found.notices.insert(found.notices.begin(), fit->notices.begin(), fit->notices.end());
  if (!found.for_subsets) found.for_subsets = estimator;
  if (!found.estimate && options.estimating() && data.table() != nullptr) {
    found.estimate = fit->estimate = fit_as_one_subset(data, *found.for_subsets, monitor);
  }
  for (const uword j : found.withheld) found.failures.at(j) = Failure::kRankDeficient;
  if (found.estimate) add_failures(*found.estimate, options.estimate.has_value(), found.failures);
  return found;
}

}  // namespace blb
