#include "solvers/newton.h"

#include <array>

namespace blb {
namespace {

// Under separation a step gains a factor of e, so about 30 reach the tolerance.
constexpr int kMostNewtonSteps = 100;
// This many leave a step of 1e-12 of the first.
constexpr int kMostHalvings = 40;
// Steps cut short by the edge of the range, before the minimum is taken to lie on it.
constexpr int kMostEdgeSteps = 25;

// Rounding, as shares of the objective's magnitude. A gradient is right to about 1e-15 of its
// terms, so no decrement means anything below the square of that,
constexpr double kLeastDecrement = 1e-30;
// and ill-conditioning may stop it from falling anywhere below this.
constexpr double kRoundedDecrement = 1e-20;
// A sum over many rows may be off by these shares of the magnitude and of its own value.
constexpr double kRoundedMagnitude = 1e-13;
constexpr double kRoundedValue = 1e-10;

// A step is short within a tenth of a standard error, by the reference curvature.
constexpr double kShortStep = 0.01;
// Armijo's usual 1e-4 of the slope, which is twice the decrement.
constexpr double kSufficientDecrease = 2e-4;
// A step is too long if the slope at its end has turned by more than this share.
constexpr double kLargestOvershoot = 0.5;
// A slope without curvature is real above this share of the dispersion, a tenth of the tolerance.
constexpr double kSmallestFlatSlope = 1e-10;
// Levenberg's damping, as a share of the diagonal: little enough to leave other directions alone.
constexpr double kDamping = 0.01;
// A full step leaves none of the slope on a quadratic, and 1/e of it on an exponential tail.
constexpr double kTailSlope = 0.3;
// With the step itself these gain e^15, so that two such searches reach the tolerance.
constexpr std::array kExtraSteps{2.0, 4.0, 8.0};

// Convergence is quadratic with a new Hessian, and linear with that of the point before.
double predicted(double decrement, double previous, bool old_hessian) {
  return decrement * (old_hessian ? 4 * decrement / previous : square(decrement / previous));
}

class NewtonRun {
 public:
  NewtonRun(const Objective& objective, const NewtonSettings& settings, Solution& state)
      : objective_(objective), settings_(settings), state_(state), at_(state.last) {}

  void run() {
    std::optional<double> previous = settings_.earlier_decrement;
    for (int steps = 0; steps < kMostNewtonSteps && edge_steps_ < kMostEdgeSteps; ++steps) {
      if (!at_.finite() || (!final_ && !factorise())) return;
      const vec step = state_.factor.solve(at_.gradient);
      const double decrement = arma::dot(at_.gradient, step);
      const bool stalled = is_rounding(decrement) && previous && decrement > *previous / 2;
      // With nothing to predict from, the next decrement is taken to be none, or unbounded.
      const double next = previous                     ? predicted(decrement, *previous, final_)
                          : settings_.expects_one_step ? 0
                                                       : kInfinity;
      // Under separation the decrement vanishes while the steps stay long.
      const bool short_step =
          arma::dot(arma::square(step), state_.reference) <= kShortStep * at_.dispersion;
      if (is_last(decrement, next, short_step) || stalled) {
        state_.parameters += step;
        finish();
        return;
      }
      // An evaluation that is predicted to be the last needs no Hessian to step by.
      final_ = settings_.quadratic ||
               (is_last(next, predicted(next, decrement, true), !on_tail_) && may_predict());
      if (!search(step, decrement)) return;
      previous = decrement;
    }
  }

 private:
  bool is_rounding(double decrement) const {
    return decrement <= kRoundedDecrement * at_.magnitude;
  }

  bool may_predict() const { return settings_.shortcuts.take(Shortcut::kPredictedConvergence); }

  bool is_last(double decrement, double next, bool short_step) const {
    const double goal = settings_.tolerance * at_.dispersion + kLeastDecrement * at_.magnitude;
    const std::optional<double>& limit = settings_.prediction_tolerance;
    const bool near = short_step && limit && decrement <= *limit * at_.dispersion;
    return decrement <= goal || (near && next <= goal && may_predict());
  }

  Request final_request(const vec& parameters) const {
    return {parameters, settings_.final_curvature, settings_.summary};
  }

  void finish() {
    const Curvature curvature = settings_.final_curvature;
    const bool wanted =
        settings_.summary || (curvature != Curvature::kNone && curvature != at_.curvature);
    if (!final_ && wanted && !at_.summary) at_ = objective_(final_request(state_.parameters));
    state_.converged = at_.finite();
  }

  bool factorise() {
    if (state_.reference.is_empty()) state_.reference = arma::abs(at_.hessian.diag());
    state_.factor = Cholesky(at_.hessian, state_.reference);
    if (state_.factor.indefinite()) {
      at_ = objective_({state_.parameters, Curvature::kExpected});
      state_.factor = Cholesky(at_.hessian, state_.reference);
    }
    if (state_.factor.singular() && !state_.factor.indefinite() && !settings_.quadratic) {
      // A direction with slope but no curvature has been overshot, and needs a damped step back.
      const vec& scale = state_.factor.scale();
      const vec left = (at_.gradient - at_.hessian * state_.factor.solve(at_.gradient)) / scale;
      if (arma::dot(left, left) >
          kSmallestFlatSlope * at_.dispersion + kRoundedDecrement * at_.magnitude) {
        state_.factor =
            Cholesky(at_.hessian + arma::diagmat(kDamping * arma::square(scale)), state_.reference);
      }
    }
    return !state_.factor.indefinite();
  }

  bool improves(const Evaluation& trial, const vec& step, double decrement, double length) const {
    if (!trial.finite()) return false;
    const double change = trial.objective - at_.objective;
    if (change <= -kSufficientDecrease * length * decrement) return true;
    // Near the minimum the objective's change is lost in rounding, but its slope is not.
    const double rounding =
        kRoundedValue * std::abs(at_.objective) + kRoundedMagnitude * at_.magnitude;
    return change <= rounding &&
           (arma::dot(trial.gradient, step) >= -kLargestOvershoot * decrement ||
            is_rounding(decrement));
  }

  bool search(const vec& step, double decrement) {
    bool at_edge = false;
    double length = 1;
    for (int halvings = 0; halvings < kMostHalvings; ++halvings, length /= 2) {
      const vec parameters = state_.parameters + length * step;
      // The expected curvature grows towards an edge, and so steers along it.
      const Curvature curvature = at_edge ? Curvature::kExpected : Curvature::kObserved;
      Evaluation trial =
          objective_(final_ ? final_request(parameters) : Request{parameters, curvature});
      if (improves(trial, step, decrement, length)) {
        at_ = std::move(trial);
        state_.parameters = parameters;
        edge_steps_ += at_edge ? 1 : 0;
        if (halvings == 0 && !final_) extrapolate(step, decrement);
        return true;
      }
      at_edge = at_edge || !trial.finite();
      final_ = settings_.quadratic;
    }
    return false;
  }

  // On an exponential tail, as under separation, each step gains only a factor of e. Go further.
  void extrapolate(const vec& step, double decrement) {
    if (arma::dot(at_.gradient, step) < kTailSlope * decrement) return;
    on_tail_ = true;
    if (!settings_.shortcuts.take(Shortcut::kExtrapolation)) return;
    for (const double extra : kExtraSteps) {
      const vec parameters = state_.parameters + extra * step;
      Evaluation trial = objective_({parameters, Curvature::kObserved});
      if (!trial.finite() || trial.objective > at_.objective) return;
      at_ = std::move(trial);
      state_.parameters = parameters;
      if (arma::dot(at_.gradient, step) <= 0) return;
    }
  }

  const Objective& objective_;
  const NewtonSettings& settings_;
  Solution& state_;
  Evaluation& at_;
  bool final_ = false;    // at_ answers the final request
  bool on_tail_ = false;  // so a fall in the decrement says nothing of the next
  int edge_steps_ = 0;
};

}  // namespace

Solution newton(const Objective& objective, const NewtonSettings& settings, vec parameters,
                Evaluation first, vec reference) {
  Solution solution{std::move(parameters), false, std::move(first), {}, std::move(reference)};
  NewtonRun(objective, settings, solution).run();
  return solution;
}

Solution newton(const Objective& objective, const NewtonSettings& settings, const vec& parameters,
                vec reference) {
  return newton(objective, settings, parameters, objective({parameters, Curvature::kObserved}),
                std::move(reference));
}

}  // namespace blb
