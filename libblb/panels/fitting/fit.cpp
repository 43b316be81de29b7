#include "panels/fitting/fit.h"

#include "estimators/glm/family.h"
#include "linalg/products.h"
#include "panels/fitting/aliasing.h"
#include "platform/parallel.h"

namespace blb {
namespace {

enum class Aim : uint8_t { kEstimate, kResample, kDeviance };

constexpr int kMostPanelSteps = 100;
constexpr int kMostPanelHalvings = 30;
constexpr int kMostAliasRounds = 6;
// These are tolerances of Nearness. Aliasing needs the first, and steps far from the solution only
// the second.
constexpr double kExactSweep = 1e-12;
constexpr double kRoughSweep = 1e-3;
constexpr double kFinalSweep = 1e-10;
constexpr double kResampleSweep = 1e-5;
// Rows that the effects separate lose their weight, and leave levels all but unconnected. Their
// steps are slow to solve for and change nothing, so a fit ends at this share of the deviance.
constexpr double kIdleDecrement = 1e-7;
// Newton's next step makes up for a solution that is cut short at so many.
constexpr int kMostStepsInNewton = 200;
// A direction is lost below this share of the information that it had at first. A resample's rough
// sweeps leave more of one.
constexpr double kLostShare = 1e-7;
constexpr double kLostResampleShare = 1e-3;
// Decrements at which to stop, in squared standard errors, or for the last as a share of the
// deviance.
constexpr double kEstimateDecrement = 1e-10;
constexpr double kResampleDecrement = 1e-4;
constexpr double kDevianceDecrement = 1e-6;
// Of a resample's first decrement, which has about one for each effect that is not nested.
constexpr double kResampleShareLeft = 1e-3;
// Below this share of the deviance, the observed curvature gives steps that are safe and faster.
constexpr double kObservedDecrement = 1e-3;

struct PanelSums {
  mat levels;  // a column for each: the weighted working columns, the scores, and the weights
  mat gram;    // of the working columns, and in the last column their products with the scores
  double deviance = 0;
  double squares = 0;    // of the working residuals
  double magnitude = 0;  // as in Evaluation
};

class PanelNewton {
 public:
  PanelNewton(const CountedPanel& data, PanelFit& fit, Aim aim)
      : data_(data),
        panel_(data.panel),
        spec_(panel_.model.spec),
        fit_(fit),
        aim_(aim),
        linear_(is_linear(spec_)),
        starting_(aim == Aim::kEstimate && !linear_) {
    fit.levels = std::make_shared<LevelEquations>(panel_.rows);
  }

  void run() {
    PanelSums at = evaluate();
    if (!std::isfinite(at.deviance)) return give_up();
    if (aim_ == Aim::kEstimate) {
      find_aliasing(at);
    } else {
      sweep(at, aim_ == Aim::kResample ? kResampleSweep : kRoughSweep);
    }
    const mat to_coefficients = fit_.columns.to_coefficients(panel_.model);
    const Inverter invert(aim_ == Aim::kResample ? reference_ : fit_.equations().hessian,
                          to_coefficients,
                          aim_ == Aim::kResample ? kLostResampleShare : kLostShare);
    for (int step = 0; step < kMostPanelSteps; ++step) {
      const NormalEquations now = fit_.equations();
      fit_.inverse = invert(now.hessian,
                            step > 0 && can_diverge(spec_) ? Failure::kSeparated
                            : aim_ == Aim::kResample       ? Failure::kRankDeficient
                                                           : Failure::kUnconverged,
                            fit_.failures);
      const vec change = fit_.inverse * now.scores;
      const double own = arma::dot(change, now.scores);
      const double decrement = own + effects_decrement_;
      const bool last = !starting_ && has_converged(at, own, decrement);
      fit_.deviance = at.deviance - (linear_ ? 0 : decrement);
      fit_.product -= fit_.gram.head_cols(change.n_elem) * change;
      if (!starting_ && fit_.concave && decrement < kObservedDecrement * at.deviance)
        fit_.observed = true;
      if (!move(change, last, at)) return give_up();
      if (last) return;
      sweep(at, tolerance(decrement / at.deviance));
    }
    give_up();
  }

  // For a resample: the Hessian of the full data.
  void compare_with(mat hessian) { reference_ = std::move(hessian); }

 private:
  double tolerance(double share_of_deviance) const {
    if (aim_ == Aim::kResample) return kResampleSweep;
    return linear_ ? kExactSweep : std::clamp(square(share_of_deviance), kFinalSweep, kRoughSweep);
  }

  bool has_converged(const PanelSums& at, double own, double decrement) {
    const double previous = std::exchange(decrement_, decrement);
    if (decrement <= kRoundedShare * at.magnitude) return true;
    if (aim_ == Aim::kDeviance) return decrement <= kDevianceDecrement * at.deviance;
    const GlmSums& sums = panel_.sums.value();
    // A separated level of small counts must show, however large the others are.
    const double dispersion =
        std::min(at.deviance, can_diverge(spec_) ? sums.weight : kInfinity) / sums.observations;
    if (aim_ == Aim::kResample) {
      first_decrement_ = std::max(first_decrement_, decrement);
      return linear_ || (own <= kResampleDecrement * dispersion &&
                         decrement <= std::max(kResampleShareLeft * first_decrement_,
                                               kResampleDecrement * dispersion));
    }
    // The next is predicted to be as much smaller again.
    const double next = (decrement <= kIdleDecrement * at.deviance && !linear_ ? own : decrement) *
                        std::min(1.0, decrement / previous);
    // Steps by the expected curvature shrink slowly, so the last leaves more.
    constexpr double kForSlowSteps = 1e-4;
    return next <= kEstimateDecrement * (fit_.concave ? 1 : kForSlowSteps) * dispersion &&
           previous > 0 && (fit_.observed || !fit_.concave || linear_);
  }

  // As glm() does, the first step fits the linear predictor of means that are near the responses.
  void start(SweptRows& rows) const {
    const GlmSums& sums = panel_.sums.value();
    const double mean = sums.response / sums.weight;
    const bool counts = is_bounded(spec_) && likelihood_of(spec_).variance != Variance::kBinomial;
    const vec before = rows.eta;
    for (uword i = 0; i < rows.size(); ++i) {
      const double y = rows.block.response[i];
      // With 0.1 alone, the start would depend on the unit of a small response.
      const double mu =
          counts ? y + std::min(mean, 0.1) : starting_mean(spec_, y, rows.block.weight[i], mean);
      if (rows.block.weight[i] > 0) rows.eta[i] = link_function(spec_.link, mu);
    }
    rows.evaluate(spec_, false, true);
    rows.score += rows.curvature % (rows.eta - before);
    rows.sums.pearson += arma::dot(rows.curvature, arma::square(rows.eta - before));
  }

  PanelSums evaluate() {
    const uword size = fit_.columns.size();
    const uword levels = panel_.rows.levels();
    const auto add = [&](SweptRows& rows, Totals& totals) {
      if (starting_) start(rows);
      const uword count = rows.size();
      mat& values = rows.work.get<mat>();
      values.set_size(count, size + 2);
      for (uword j = 0; j < size; ++j)
        kernels().multiply(count, rows.swept.colptr(j), rows.curvature.memptr(), values.colptr(j));
      values.col(size) = rows.score;
      values.col(size + 1) = rows.curvature;
      add_to_columns(values, rows.levels, totals.sum(0, size + 2, levels));
      if (size > 0) {
        add_block_cross_product(rows.swept, nullptr, {values.memptr(), size + 1, count},
                                totals.sum(1, size, size + 1));
      }
      constexpr double kRounding = 1e-13;
      const bool flat = fit_.observed && arma::any(rows.curvature < kRounding * rows.fisher);
      totals.sum(2, 4) +=
          vec{rows.sums.deviance, rows.sums.pearson, rows.sums.fisher_eta2, flat ? 1.0 : 0.0};
    };
    Totals totals =
        scan_panel(data_, fit_, {add, (size + 2) * levels, true, &fit_.levels->weights});
    const mat& scalars = totals.sum(2, 4);
    if (scalars[3] > 0) {
      fit_.observed = fit_.concave = false;
      return evaluate();
    }
    return {std::move(totals.sum(0, size + 2, levels)), totals.sum(1, size, size + 1), scalars[0],
            scalars[1], scalars[2]};
  }

  // Sweeps the working columns further, and finds the step of the effects at these parameters.
  void sweep(PanelSums& at, double share) {
    const uword size = fit_.columns.size();
    if (!at.gram.is_finite()) fail(Fault::kNumeric, "a column is too large to square: rescale it");
    fit_.levels->diagonal = at.levels.row(size + 1).t();
    mat residuals = at.levels.head_rows(size + 1).t();
    mat solutions(arma::size(residuals), arma::fill::none);
    parallel_for(size + 1, data_.threads, data_.monitor, [&](size_t task) {
      const uword j = size - task;
      Nearness near = nearness(j, at, share);
      const bool in_newton = !linear_ && !starting_;
      if (in_newton) near.most_steps = kMostStepsInNewton;
      if (fit_.levels->solve(residuals.colptr(j), solutions.colptr(j), near, data_.monitor) ||
          in_newton)
        return;
      fail(Fault::kNumeric,
           "the absorbed effects did not converge, as few rows connect the factors' levels: absorb "
           "fewer factors");
    });
    // This is right to second order in the errors of the solutions.
    const mat taken =
        (at.levels * solutions).eval().head_rows(size + 1) + solutions.t() * residuals;
    at.levels.reset();
    fit_.gram = arma::symmatu(at.gram.head_cols(size) - taken(0, 0, arma::size(size, size)));
    fit_.product = at.gram.col(size) - taken.col(size).head(size);
    effects_decrement_ = std::abs(taken(size, size));
    effects_change_ = solutions.col(size);
    for (uword j = 0; j < size; ++j) {
      const double parameter = j < fit_.parameters.n_elem ? fit_.parameters[j] : 0;
      for (uword l = 0; l < solutions.n_rows; ++l) {
        fit_.effects.at(j, l) += solutions.at(l, j);
        fit_.effects.at(size, l) += parameter * solutions.at(l, j);
      }
    }
  }

  Nearness nearness(uword column, const PanelSums& at, double share) const {
    if (column == fit_.columns.size()) {
      return {starting_ || aim_ == Aim::kResample ? kRoughSweep
                                                  : std::max(share, linear_ ? 0 : kResampleSweep),
              at.squares};
    }
    // Its errors count against what it has beside the other columns.
    const double variance = column < fit_.inverse.n_rows ? fit_.inverse(column, column) : 0;
    return {share, at.gram(column, column), variance > 0 ? 1 / variance : kInfinity};
  }

  void find_aliasing(PanelSums& at) {
    const uword size = panel_.model.columns;
    const vec totals = arma::sum(at.levels.cols(panel_.rows.levels_of(0)), 1);
    const vec raw = at.gram.diag();
    if (!raw.is_finite()) fail(Fault::kNumeric, "a column is too large to square: rescale it");
    AliasSearch search(panel_.model, raw, raw - arma::square(totals.head(size)) / totals[size + 1]);
    for (int round = 1;; ++round) {
      const vec squares = at.gram.diag();
      const uvec cleared = search.clear_rounding(squares, fit_);
      at.levels.rows(cleared).zeros();
      sweep(at, kExactSweep);
      if (round == kMostAliasRounds || !search.separate(squares, fit_)) break;
      at = evaluate();
    }
    search.finish(fit_);
    if (fit_.columns.parameters > 0) return;
    fail(Fault::kData,
         "the effects absorb every column, as none varies within their levels, so there is nothing "
         "to fit");
  }

  // Halves the step until the deviance falls. Unless it is the `last`, leaves the sums there.
  bool move(const vec& change, bool last, PanelSums& at) {
    constexpr double kRounding = 1e-11;
    const vec parameters = fit_.parameters;
    const vec effects = fit_.effects.tail_rows(1).t();
    const bool first = std::exchange(starting_, false);
    const double allowed =
        first || linear_ ? kInfinity : at.deviance * (1 + kRounding) + penalty(parameters);
    double length = 1;
    for (int halving = 0; halving < kMostPanelHalvings; ++halving, length /= 2) {
      fit_.parameters = parameters + length * change;
      // On an exponential tail, a level with few rows would overshoot.
      const bool damped = halving == 0 && !first && !is_power_link(spec_.link);
      for (uword l = 0; l < effects.n_elem; ++l) {
        const double step = length * effects_change_[l];
        fit_.effects.at(fit_.columns.size(), l) =
            effects[l] + (damped && std::abs(step) > 1
                              ? std::copysign(1 + std::log(std::abs(step)), step)
                              : step);
      }
      if (last) return true;
      at = evaluate();
      if (std::isfinite(at.deviance) && at.deviance + penalty(fit_.parameters) <= allowed)
        return true;
    }
    fit_.parameters = parameters;
    fit_.effects.tail_rows(1) = effects.t();
    if (first) fit_.deviance = kNaN;
    return false;
  }

  double penalty(const vec& parameters) const {
    return arma::dot(parameters, fit_.columns.penalty * parameters);
  }

  void give_up() {
    if (aim_ == Aim::kDeviance) fit_.deviance = kNaN;
    std::replace(fit_.failures.begin(), fit_.failures.end(), Failure::kNone, Failure::kUnconverged);
  }

  const CountedPanel& data_;
  const Panel& panel_;
  const GlmSpec& spec_;
  PanelFit& fit_;
  Aim aim_;
  bool linear_;
  bool starting_;
  mat reference_;
  vec effects_change_;
  double effects_decrement_ = 0;
  double decrement_ = 0;
  double first_decrement_ = 0;
};

}  // namespace

PanelFit fit_panel(const CountedPanel& data) {
  const Panel& panel = data.panel;
  const uword columns = panel.model.columns;
  const GlmSums& sums = panel.sums.value();
  PanelFit fit;
  fit.columns = {panel.model, arma::eye(columns, columns), index_range(0, columns)};
  fit.parameters.zeros(fit.columns.parameters);
  fit.failures.resize(panel.model.coefficients(), Failure::kNone);
  fit.effects.zeros(columns + 1, panel.rows.levels());
  const double constant = link_function(panel.model.spec.link, sums.response / sums.weight);
  fit.effects(columns, panel.rows.levels_of(0)).fill(std::isfinite(constant) ? constant : 0);
  for (uword l = 0; panel.drops && l < panel.rows.levels(); ++l) {
    if (panel.perfect.levels[l]) fit.effects(columns, l) = kNaN;
  }
  PanelNewton(data, fit, Aim::kEstimate).run();
  if (std::isfinite(fit.deviance)) return fit;
  fail(Fault::kNumeric, is_linear(panel.model.spec)
                            ? "a column is too large to square: rescale it"
                            : "no coefficients were found that keep every fitted mean within the "
                              "family's range: try another link, or rescale the response");
}

PanelFit refit_panel(const CountedPanel& data, const PanelFit& full) {
  PanelFit fit = full;
  PanelNewton newton(data, fit, Aim::kResample);
  newton.compare_with(full.equations().hessian);
  newton.run();
  return fit;
}

double deviance_of_effects(const CountedPanel& data, const PanelFit& full) {
  const PanelModel& model = data.panel.model;
  if (is_linear(model.spec)) {
    return full.deviance +
           arma::dot(full.parameters, full.gram * full.parameters + 2 * full.product);
  }
  PanelFit fit;
  fit.columns = {model, arma::eye(model.columns, model.columns), {}};
  fit.effects = full.effects.tail_rows(1);
  fit.failures = full.failures;
  PanelNewton(data, fit, Aim::kDeviance).run();
  return fit.deviance;
}

}  // namespace blb
