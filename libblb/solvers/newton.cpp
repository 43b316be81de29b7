#include "solvers/newton.h"

#include "estimators/glm/family.h"

namespace blb {
namespace {

constexpr int kMostNewtonSteps = 100;
constexpr int kMostHalvings = 40;
// Steps cut short by the edge of the mean's range, before the minimum is taken to lie on it.
constexpr int kMostEdgeSteps = 25;

class NewtonRun {
 public:
  NewtonRun(const Objective& objective, const NewtonSettings& settings, Solution& state)
      : objective_(objective), settings_(settings), state_(state), at_(state.last) {}

  void run() {
    double previous = settings_.earlier_decrement;
    for (int steps = 0; steps < kMostNewtonSteps && edge_steps_ < kMostEdgeSteps; ++steps) {
      if (!at_.finite() || (!final_ && !factorise())) return;
      const vec step = state_.factor.solve(at_.gradient);
      const double decrement = arma::dot(at_.gradient, step);
      const bool at_rounding = decrement <= 1e-20 * at_.magnitude && decrement > previous / 2;
      const double next = predicted(decrement, previous, final_);
      // Under separation the decrement vanishes while the steps stay long.
      const bool short_step =
          arma::dot(arma::square(step), state_.reference) <= 0.01 * at_.dispersion;
      if (is_last(decrement, next, short_step) || at_rounding) {
        state_.parameters += step;
        close();
        return;
      }
      // An evaluation that is predicted to be the last needs no Hessian to step by.
      final_ = settings_.linear || is_last(next, predicted(next, decrement, true), !on_tail_);
      if (!search(step, decrement)) return;
      previous = decrement;
    }
  }

 private:
  // Convergence is quadratic with a new Hessian, and linear with that of the point before.
  static double predicted(double decrement, double previous, bool old_hessian) {
    return decrement * (old_hessian ? 4 * decrement / previous : square(decrement / previous));
  }

  bool is_last(double decrement, double next, bool short_step) const {
    const double goal = settings_.tolerance * at_.dispersion + 1e-30 * at_.magnitude;
    const bool near = short_step && decrement <= settings_.prediction_tolerance * at_.dispersion;
    return decrement <= goal || (near && next <= goal);
  }

  Request final_request(const vec& parameters) const {
    return {parameters, settings_.final_curvature, settings_.summary};
  }

  void close() {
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
    if (state_.factor.singular() && !state_.factor.indefinite() && !settings_.linear) {
      // A direction with slope but no curvature has been overshot, and needs a damped step back.
      const vec& scale = state_.factor.scale();
      const vec left = (at_.gradient - at_.hessian * state_.factor.solve(at_.gradient)) / scale;
      if (arma::dot(left, left) > 1e-10 * at_.dispersion + 1e-20 * at_.magnitude) {
        state_.factor =
            Cholesky(at_.hessian + arma::diagmat(0.01 * arma::square(scale)), state_.reference);
      }
    }
    return !state_.factor.indefinite();
  }

  bool improves(const Evaluation& trial, const vec& step, double decrement, double length) const {
    if (!trial.finite()) return false;
    const double change = trial.objective - at_.objective;
    if (change <= -2e-4 * length * decrement) return true;
    // Near the minimum the objective's change is lost in rounding, but its slope is not.
    const double rounding = 1e-10 * std::abs(at_.objective) + 1e-13 * at_.magnitude;
    return change <= rounding && (arma::dot(trial.gradient, step) >= -0.5 * decrement ||
                                  decrement <= 1e-20 * at_.magnitude);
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
        if (halvings == 0 && !final_) stretch(step, decrement);
        return true;
      }
      at_edge = at_edge || !trial.finite();
      final_ = settings_.linear;
    }
    return false;
  }

  // On an exponential tail, as under separation, each step gains only a factor of e. Go further.
  void stretch(const vec& step, double decrement) {
    if (arma::dot(at_.gradient, step) < 0.3 * decrement) return;
    on_tail_ = true;
    for (const double extra : {2.0, 4.0, 8.0}) {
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
  bool final_ = false;    // at_ answers the closing request
  bool on_tail_ = false;  // so a fall in the decrement says nothing of the next
  int edge_steps_ = 0;
};

}  // namespace

NewtonSettings NewtonSettings::of(const GlmSpec& spec) {
  NewtonSettings settings;
  settings.linear = is_linear(spec);
  if (settings.linear) settings.final_curvature = Curvature::kNone;
  return settings;
}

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

Solution newton_from_scratch(const GlmModel& model, const Objective& objective,
                             const NewtonSettings& settings) {
  const Evaluation guess = objective({{}, Curvature::kExpected});
  const vec safe = model.constant_parameters();
  vec reference;
  vec parameters = safe;
  if (guess.gradient.is_finite() && guess.hessian.is_finite()) {
    reference = guess.hessian.diag();
    parameters = Cholesky(guess.hessian, reference).solve(guess.gradient);
  }
  Evaluation first;
  for (const double share : {1.0, 0.5, 0.25, 0.1, 0.0}) {
    const vec start = safe + share * (parameters - safe);
    first = objective({start, Curvature::kObserved});
    if (first.finite() || share == 0) {
      parameters = start;
      break;
    }
  }
  return newton(objective, settings, parameters, std::move(first), reference);
}

}  // namespace blb
