#include "engine/full_estimate.h"

namespace blb {
namespace {

// The pilot ignores the run's seed, so that the coefficients do not depend on it.
constexpr uint64_t kPilotSeed = 0x70696c6f74;

WarmStart run_pilot(Dataset& data, const GlmModel& model, int64_t rows) {
  Draw draw;
  draw.task = Task::kPilot;
  draw.design.seed = kPilotSeed;
  draw.design.allocate(rows, data.rows(), {});
  draw.starting_point = GlmStartingPoint{model, {}, {}};
  WarmStart pilot = std::move(data.run(draw, 1).front().pilot);
  pilot.validate(model.basis.size());
  return pilot;
}

vec call_on_table(const Dataset& data, const Estimator& estimator, Monitor& monitor) {
  const auto rows = static_cast<uword>(data.rows());
  const Subset all{Rows(data.schema(), *data.table()),
                   Units::equal(rows, static_cast<double>(rows))};
  const std::optional<GlmStartingPoint> no_guide;
  return bind_estimator(estimator.spec, estimator.callback, {all, no_guide, monitor, false})
      ->own()
      .values;
}

}  // namespace

FullFit full_estimate(Dataset& data, const Estimator& estimator, const Options& options,
                      Monitor& monitor) {
  const FullData all{
      data.schema(), data.rows(),
      [&](const Reduction& reduction) { return data.reduce(reduction); },
      [&](const GlmModel& model, int64_t rows) { return run_pilot(data, model, rows); }};
  FullFit fit = fit_full_data(estimator.spec, options.estimating(), data.survey(), all);
  if (options.estimate) fit.estimate = options.estimate;
  if (options.estimating() && estimator.is_callback() && data.table() != nullptr) {
    fit.estimate = call_on_table(data, estimator, monitor);
  }
  if (!fit.estimate || !fit.failures.empty()) return fit;
  for (const double value : *fit.estimate) {
    const bool aliased = options.estimate && std::isnan(value);
    fit.failures.push_back(aliased                ? Failure::kRankDeficient
                           : std::isfinite(value) ? Failure::kNone
                                                  : Failure::kNotFinite);
  }
  return fit;
}

}  // namespace blb
