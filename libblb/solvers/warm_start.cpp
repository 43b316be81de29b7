#include "solvers/warm_start.h"

#include "support/error.h"

namespace blb {
namespace {

// A pilot is as large as a subset, up to a size at which its estimate is as good as it need be,
constexpr double kPilotExponent = 0.7;
constexpr double kAmplePilotRows = 1e5;
// and has enough rows that its Hessian is right to about 15% in every direction.
constexpr double kPilotRowsPerParameter = 200;
// Its own fit takes about as many steps as it saves on this many times its rows.
constexpr double kSmallestPilotRatio = 4;

// Of one decrement to that before. Past this, Newton's steps are the cheaper way.
constexpr double kSlowestBorrowedRate = 0.03;
// If part of the data has a finite estimate then so has the whole, and convergence is quadratic. So
// a prediction can be trusted from ten times the usual decrement.
constexpr double kPilotPredictionTolerance = 1e-3;

// From this near the minimum, in squared standard errors, one Hessian is usually enough. Newton's
// step takes a decrement d to e = c d^2 / n, and another by the same Hessian takes e to 4 e^2 / d.
double last_hessian_decrement(const NewtonSettings& settings, double observations) {
  constexpr double kUsualC = 0.2;  // as found on logistic data; a wrong c costs only a pass
  return std::cbrt(settings.tolerance * square(observations / kUsualC) / 4);
}

struct BorrowedSteps {
  vec parameters;
  std::optional<double> first_decrement;  // set if they reached their goal
};

// Stops where a Newton step is predicted to lower the objective by under `goal` times the
// dispersion. If the steps do not shrink quickly, it gives the last point up to which they did.
BorrowedSteps step_by_borrowed_hessian(const Objective& objective, const WarmStart& start,
                                       double observations, double goal,
                                       const Shortcuts& shortcuts) {
  BorrowedSteps reached{start.parameters, {}};
  if (start.inverse.is_empty() || !shortcuts.take(Shortcut::kBorrowedHessian)) return reached;
  vec parameters = start.parameters;
  std::optional<double> first;
  for (std::optional<double> previous;;) {
    const Evaluation at = objective(Request::gradient_at(parameters));
    const vec step = start.inverse * at.gradient;
    const double decrement = arma::dot(at.gradient, step);
    // Estimates and Hessians from m rows both err by p / m in square, so the one tells the other.
    const double ratio = decrement / previous.value_or(at.dispersion * observations);
    if (!(ratio >= 0 && ratio <= kSlowestBorrowedRate)) return reached;
    if (!first) first = decrement;
    reached.parameters = parameters;
    parameters += step;
    if (decrement * ratio <= goal * at.dispersion) return {parameters, first};
    previous = decrement;
  }
}

}  // namespace

void WarmStart::validate(uword size) const {
  require_intact(parameters.is_empty() || parameters.n_elem == size);
  require_intact(inverse.is_empty() || arma::size(inverse) == arma::size(size, size));
}

std::optional<int64_t> pilot_size(int64_t rows, uword parameters) {
  const auto all = static_cast<double>(rows);
  const double size = std::max(std::min(std::pow(all, kPilotExponent), kAmplePilotRows),
                               kPilotRowsPerParameter * static_cast<double>(parameters));
  if (all < kSmallestPilotRatio * size) return std::nullopt;
  return std::llround(size);
}

Solution newton_from_pilot(const Objective& objective, NewtonSettings settings,
                           const WarmStart& pilot, double observations) {
  const BorrowedSteps near =
      step_by_borrowed_hessian(objective, pilot, observations,
                               last_hessian_decrement(settings, observations), settings.shortcuts);
  settings.prediction_tolerance = kPilotPredictionTolerance;
  settings.final_curvature = Curvature::kNone;
  // Ending after one Hessian costs no more than a second, even where it proves too soon.
  settings.expects_one_step = near.first_decrement.has_value();
  return newton(objective, settings, near.parameters, {});
}

Solution newton_from_full_fit(const Objective& objective, NewtonSettings settings,
                              const WarmStart& full, double observations, vec reference) {
  // Half as far as where Newton's method may stop, since this is only a prediction.
  constexpr double kMargin = 4;
  const double goal = settings.prediction_tolerance.value_or(settings.tolerance) / kMargin;
  const BorrowedSteps near =
      step_by_borrowed_hessian(objective, full, observations, goal, settings.shortcuts);
  settings.earlier_decrement = near.first_decrement;
  const Curvature curvature =
      near.first_decrement ? settings.final_curvature : Curvature::kObserved;
  return newton(objective, settings, near.parameters, objective({near.parameters, curvature}),
                std::move(reference));
}

}  // namespace blb
