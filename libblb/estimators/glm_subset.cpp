#include "estimators/glm_subset.h"

#include "estimators/aliasing.h"
#include "estimators/approach.h"
#include "estimators/calibration.h"
#include "estimators/glm_resampler.h"
#include "estimators/lbfgs.h"
#include "estimators/sandwich.h"

namespace blb {
namespace {

// Weights are scaled to total n, so that of a row which is always drawn is only near 1.
constexpr double kCertainWeight = 1.2;
// From this many dense columns a subset outgrows the caches, so more resamples share each reading.
constexpr uword kStreamedColumns = 50;

ModelChoice choose_own_model(const GlmSpec& spec, const Schema& schema, const Blocks& blocks,
                             const vec& weight, Monitor& monitor) {
  const Reducer reduce = [&](const Reduction& reduction) {
    Totals totals;
    Workspace work;
    uword first = 0;
    for (Block block : blocks) {
      monitor.check();
      block.weight %= weight.subvec(first, first + block.rows() - 1);
      reduce_piece(reduction, {schema, block, 0}, totals, work);
      first += block.rows();
    }
    return totals;
  };
  const GlmSurvey survey{spec};
  Totals totals = reduce(survey);
  GlmFacts facts(survey, schema, totals);
  facts.observations = arma::accu(weight);
  return choose_model(spec, schema, facts, reduce);
}

Solution solve_subset(const GlmModel& model, const Objective& objective, const GlmGuide& guide) {
  const GlmStart& start = guide.start;
  const bool guided = !start.theta.is_empty();
  if (model.wide) {
    return minimise_wide(objective, guided ? start.theta : model.constant_theta(), guide.reference,
                         false);
  }
  NewtonSettings settings = NewtonSettings::of(model.spec);
  if (!guided) return newton_from_scratch(model, objective, settings);
  const Approach near = approach(objective, start, model.observations, settings.foresight / 4);
  settings.earlier_decrement = near.first_decrement;
  const Curvature curvature = near.arrived ? settings.closing_curvature : Curvature::kObserved;
  return newton(objective, settings, near.theta, objective({near.theta, curvature}),
                guide.reference);
}

void solve(FittedRows& fitted, const GlmGuide& guide) {
  const GlmModel& model = fitted.rows.model;
  const Objective objective = fitted.rows.objective(fitted.weight.memptr());
  fitted.solution = solve_subset(model, objective, guide);
  fitted.verdict = model.wide ? Verdict{judge_wide(model, fitted.solution), {}}
                              : judge(Variables::of(model.basis), objective, fitted.solution);
}

FittedRows fit_rows(const GlmSpec& spec, const Binding& binding) {
  FittedRows fitted{
      {{}, {}, &binding.monitor}, binding.subset.units, binding.row_weights(), {}, {}};
  Blocks& blocks = fitted.rows.blocks;
  blocks.reserve(binding.subset.rows.size() / kBlockRows + 1);
  binding.for_each_block(
      [&](Block& block, uword /*first*/) { blocks.push_back(std::move(block)); });

  ModelChoice choice = binding.guide ? ModelChoice{binding.guide->model, {}}
                                     : choose_own_model(spec, binding.subset.rows.schema(), blocks,
                                                        fitted.weight, binding.monitor);
  const GlmModel& model = fitted.rows.model = std::move(choice.model);
  if (model.basis.size() == 0) return fitted;
  model.basis.apply(blocks);

  solve(fitted, binding.guide.value_or(GlmGuide{}));
  for (const uword j : choice.entangled) fitted.verdict.failures[j] = Failure::kRankDeficient;
  return fitted;
}

class GlmSubset : public SubsetFit {
 public:
  GlmSubset(const GlmSpec& spec, const Binding& binding)
      : fitted_(fit_rows(spec, binding)), model_(fitted_.rows.model) {
    own_ = model_.basis.coefficients(fitted_.solution.theta);
    if (binding.guide && binding.guide->calibrating && fitted_.weight.min() < kCertainWeight) {
      recentre(*binding.guide);
    }
    const Failures& failures = fitted_.verdict.failures;
    const bool usable = std::count(failures.begin(), failures.end(), Failure::kNone) > 0;
    if (binding.resampled && usable && !fits_exactly(model_, fitted_.solution.last)) {
      resampler_ = model_.wide ? wide_resampler(fitted_) : chord_resampler(fitted_, binding.block);
    }
  }

  Estimates own() const override { return report(unmoved(1)); }

  Estimates resample(const mat& counts, bool with_errors) const override {
    const ResampleFits fits = resampler_ ? resampler_->fit(counts) : unmoved(counts.n_cols);
    Estimates estimates = report(fits);
    if (with_errors && formulas()) {
      mat errors(arma::size(fits.steps));
      for (uword k = 0; k < counts.n_cols; ++k) {
        errors.col(k) = standard_errors(fitted_.solution.theta + fits.steps.col(k), counts.col(k));
      }
      estimates.errors = model_.basis.scatter(errors);
    }
    return estimates;
  }

  // Each resample may hold a factor of its own Hessian.
  uword group_size() const override {
    const uword factor_size = model_.wide ? 1 : model_.basis.size() * model_.basis.size() + 1;
    const bool streamed = !model_.wide && model_.basis.dense >= kStreamedColumns;
    return std::clamp<uword>(30000000 / factor_size, 1, (streamed ? 2 : 1) * kGroupSize);
  }

  std::optional<Formulas> formulas() const override {
    std::optional<Formulas> formulas = resampler_ ? resampler_->formulas() : std::nullopt;
    if (!formulas) return formulas;
    for (vec* values : {&formulas->row_variance, &formulas->error, &formulas->acceleration}) {
      *values = without_failures(*values, fitted_.verdict.failures);
    }
    return formulas;
  }

 private:
  // Resamples then move from the calibrated fit, and are still reported around the subset's own.
  void recentre(const GlmGuide& guide) {
    const Failures before = fitted_.verdict.failures;
    calibrate(fitted_.rows, fitted_.weight, guide.start.theta);
    solve(fitted_, guide);
    const vec calibrated = model_.basis.coefficients(fitted_.solution.theta);
    for (uword j = 0; j < own_.n_elem; ++j) {
      if (before[j] != Failure::kNone) own_[j] = calibrated[j];
    }
  }

  ResampleFits unmoved(uword resamples) const {
    return {mat(model_.basis.size(), resamples, arma::fill::zeros),
            std::vector<Failures>(resamples, fitted_.verdict.failures)};
  }

  vec without_failures(vec values, const Failures& failures) const {
    for (uword j = 0; j < values.n_elem; ++j) {
      if (failures[j] != Failure::kNone) values[j] = kNaN;
    }
    return model_.basis.scatter(values);
  }

  Estimates report(const ResampleFits& fits) const {
    const Basis& basis = model_.basis;
    const mat coefficients = basis.coefficients(fits.steps).eval().each_col() + own_;
    Estimates estimates{mat(basis.position.n_elem, fits.steps.n_cols), {}, {}, fits.flops};
    for (uword k = 0; k < fits.steps.n_cols; ++k) {
      estimates.values.col(k) = without_failures(coefficients.col(k), fits.failures[k]);
      estimates.failures.push_back(basis.scatter(fits.failures[k]));
    }
    return estimates;
  }

  vec standard_errors(const vec& theta, const vec& counts) const {
    const Cholesky factor(
        fitted_.rows.evaluate({theta, Curvature::kInterior}, counts.memptr()).hessian,
        fitted_.solution.reference);
    if (factor.indefinite()) return filled(theta.n_elem, kNaN);
    vec score = fitted_.rows.values_at(theta).score;
    score(arma::find(counts == 0)).zeros();  // an absent row's mean may be out of range
    return arma::sqrt(
        sandwich(fitted_.rows, fitted_.units, factor.inverse(), score, counts.memptr()).variance);
  }

  FittedRows fitted_;
  const GlmModel& model_;
  vec own_;  // coefficients
  std::unique_ptr<GlmResampler> resampler_;
};

}  // namespace

std::unique_ptr<SubsetFit> bind_glm(const GlmSpec& spec, const Binding& binding) {
  return std::make_unique<GlmSubset>(spec, binding);
}

GlmStart fit_pilot(const GlmSpec& spec, const Binding& binding) {
  const FittedRows fitted = fit_rows(spec, binding);
  if (any_failed(fitted.verdict.failures)) return {};
  return start_from(fitted.rows.model, fitted.solution, fitted.verdict);
}

}  // namespace blb
