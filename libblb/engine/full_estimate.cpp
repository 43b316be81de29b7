#include "engine/full_estimate.h"

#include "engine/large_clusters.h"

namespace blb {
namespace {

// The pilot ignores the run's seed, so that the coefficients do not depend on it.
constexpr uint64_t kPilotSeed = 0x70696c6f74;

WarmStart run_pilot(Dataset& data, const SharedEstimator& estimator, int64_t rows) {
  Draw draw;
  draw.task = Task::kPilot;
  draw.design.seed = kPilotSeed;
  draw.design.allocate(rows, data.rows(), {});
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

FullFit full_estimate(Dataset& data, const SharedEstimator& estimator, const Options& options,
                      int64_t b, Monitor& monitor) {
  const Reducer reduce{
      [&](std::shared_ptr<const Pass> pass) { return data.reduce(std::move(pass)); }};
  const auto pilot = [&](const SharedEstimator& fitter, int64_t rows) {
    return run_pilot(data, fitter, rows);
  };
  const auto sums_pay = [&](uword width) {
    return cluster_sums_pay(data, b, width) && monitor.shortcuts().take(Shortcut::kClusterSums);
  };
  const bool partial = data.by_influence() && b < data.units();
  FullFit fit = estimator->fit_full_data(
      {data.schema(), data.rows(), data.estimating(), data.first_pass(), reduce, pilot,
       monitor.shortcuts(), data.unit_counts(), options.frequencies.value_or(false),
       partial ? std::optional(b) : std::nullopt, sums_pay, monitor});
  if (!fit.refusal.empty()) fail(Fault::kData, fit.refusal);
  if (!fit.for_subsets) fit.for_subsets = estimator;
  if (options.estimate) fit.estimate = options.estimate;
  if (options.estimating() && !estimator->capabilities().full_fit && data.table() != nullptr) {
    fit.estimate = fit_as_one_subset(data, *fit.for_subsets, monitor);
  }
  if (fit.estimate) add_failures(*fit.estimate, options.estimate.has_value(), fit.failures);
  return fit;
}

}  // namespace blb
