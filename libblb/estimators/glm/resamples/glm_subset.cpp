#include "estimators/glm/resamples/glm_subset.h"

#include "estimators/glm/model_choice.h"
#include "estimators/glm/resamples/calibration.h"
#include "estimators/glm/resamples/resampler.h"
#include "estimators/glm/solving.h"
#include "solvers/lbfgs.h"

namespace blb {
namespace {

// Weights are scaled to total n, so that of a row which is always drawn is only near 1.
constexpr double kCertainWeight = 1.2;
// Each resample of a group may hold a factor of its own Hessian: at most 240 MB for each thread.
constexpr uword kMostFactorValues = 30000000;

ModelChoice choose_own_model(const GlmSpec& spec, const Schema& schema, const Blocks& blocks,
                             const vec& weight, Monitor& monitor) {
  const Reducer reduce{[&](const std::shared_ptr<const Pass>& pass) {
    Totals totals;
    Workspace work;
    uword first = 0;
    for (Block block : blocks) {
      monitor.check();
      block.weight %= weight.subvec(first, first + block.rows() - 1);
      pass->add({schema, block, 0}, totals, work);
      first += block.rows();
    }
    return totals;
  }};
  GlmFirstPass pass;
  pass.spec = spec;
  Totals totals = reduce(pass);
  GlmSums sums(pass, schema, totals);
  sums.observations = arma::accu(weight);
  return choose_model(spec, schema, sums, reduce, monitor.shortcuts());
}

Solution solve_subset(const GlmRows& rows, const Objective& objective,
                      const GlmStartingPoint& starting_point) {
  const GlmModel& model = rows.model;
  const WarmStart& start = starting_point.start;
  const bool warm = !start.parameters.is_empty();
  if (model.lbfgs) {
    return minimise_by_lbfgs(objective, warm ? start.parameters : model.constant_parameters(),
                             starting_point.reference, false);
  }
  const NewtonSettings settings = newton_settings(model.spec, rows.shortcuts());
  return warm ? newton_from_full_fit(objective, settings, start, model.observations,
                                     starting_point.reference)
              : newton_from_scratch(model, objective, settings);
}

void solve(FittedRows& fitted, const GlmStartingPoint& starting_point) {
  const GlmModel& model = fitted.rows.model;
  const Objective objective = fitted.rows.objective(fitted.weight.memptr());
  fitted.solution = solve_subset(fitted.rows, objective, starting_point);
  fitted.diagnosis = diagnose_glm(model, objective, fitted.solution);
}

FittedRows fit_rows(const GlmEstimator& estimator, const SubsetData& data) {
  const std::optional<GlmStartingPoint>& from = estimator.starting_point;
  FittedRows fitted{{{}, {}, &data.monitor}, data.subset.units, data.row_weights(), {}, {}};
  Blocks& blocks = fitted.rows.blocks;
  blocks.reserve(data.subset.rows.size() / kBlockRows + 1);
  data.for_each_block([&](Block& block, uword /*first*/) { blocks.push_back(std::move(block)); });

  ModelChoice choice = from ? ModelChoice{from->model, {}}
                            : choose_own_model(estimator.spec, data.subset.rows.schema(), blocks,
                                               fitted.weight, data.monitor);
  const GlmModel& model = fitted.rows.model = std::move(choice.model);
  if (model.basis.size() == 0) return fitted;
  model.basis.apply(blocks);

  solve(fitted, from.value_or(GlmStartingPoint{}));
  for (const uword j : choice.collinear) fitted.diagnosis.failures[j] = Failure::kRankDeficient;
  return fitted;
}

class GlmSubset : public SubsetFit {
 public:
  GlmSubset(const GlmEstimator& estimator, const SubsetData& data)
      : SubsetFit(data), fitted_(fit_rows(estimator, data)), model_(fitted_.rows.model) {
    own_ = model_.basis.coefficients(fitted_.solution.parameters);
    if (estimator.starting_point && data.drawn_by_influence &&
        fitted_.weight.min() < kCertainWeight) {
      recentre(*estimator.starting_point);
    }
    const Failures& failures = fitted_.diagnosis.failures;
    const bool usable = std::count(failures.begin(), failures.end(), Failure::kNone) > 0;
    if (data.resampled && usable && !fits_exactly(model_, fitted_.solution.last)) {
      resampler_ = model_.lbfgs ? lbfgs_resampler(fitted_) : chord_resampler(fitted_, data.block);
    }
  }

  Estimates own() const override { return report(unmoved(1)); }

  Estimates resample(const mat& counts, bool with_errors) const override {
    const ResampleFits fits = resampler_ ? resampler_->fit(counts) : unmoved(counts.n_cols);
    Estimates estimates = report(fits);
    if (with_errors && asymptotics()) {
      mat errors(arma::size(fits.steps));
      for (uword k = 0; k < counts.n_cols; ++k) {
        errors.col(k) =
            standard_errors(fitted_.solution.parameters + fits.steps.col(k), counts.col(k));
      }
      estimates.errors = model_.basis.scatter(errors);
    }
    return estimates;
  }

  uword group_size() const override {
    const uword factor_size = model_.lbfgs ? 1 : model_.basis.size() * model_.basis.size() + 1;
    return std::clamp<uword>(kMostFactorValues / factor_size, 1, kGroupSize);
  }

  std::optional<Asymptotics> asymptotics() const override {
    std::optional<Asymptotics> asymptotics = resampler_ ? resampler_->asymptotics() : std::nullopt;
    if (!asymptotics) return asymptotics;
    for (vec* values :
         {&asymptotics->row_variance, &asymptotics->error, &asymptotics->acceleration}) {
      *values = without_failures(*values, fitted_.diagnosis.failures);
    }
    return asymptotics;
  }

  WarmStart warm_start() const override {
    if (any_failed(fitted_.diagnosis.failures)) return {};
    return warm_start_from(model_, fitted_.solution, fitted_.diagnosis);
  }

 private:
  // Resamples then move from the calibrated fit, and are still reported around the subset's own.
  void recentre(const GlmStartingPoint& starting_point) {
    const Failures before = fitted_.diagnosis.failures;
    calibrate(fitted_.rows, fitted_.weight, starting_point.start.parameters);
    solve(fitted_, starting_point);
    const vec calibrated = model_.basis.coefficients(fitted_.solution.parameters);
    for (uword j = 0; j < own_.n_elem; ++j) {
      if (before[j] != Failure::kNone) own_[j] = calibrated[j];
    }
  }

  ResampleFits unmoved(uword resamples) const {
    return {mat(model_.basis.size(), resamples, arma::fill::zeros),
            std::vector<Failures>(resamples, fitted_.diagnosis.failures)};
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

  vec standard_errors(const vec& parameters, const vec& counts) const {
    const Cholesky factor(
        fitted_.rows.evaluate({parameters, Curvature::kInterior}, counts.memptr()).hessian,
        fitted_.solution.reference);
    if (factor.indefinite()) return filled(parameters.n_elem, kNaN);
    vec score = fitted_.rows.values_at(parameters).score;
    score(arma::find(counts == 0)).zeros();  // an absent row's mean may be out of range
    return fitted_.rows.sandwich(fitted_.units, factor.inverse(), score, counts).asymptotics.error;
  }

  FittedRows fitted_;
  const GlmModel& model_;
  vec own_;  // coefficients
  std::unique_ptr<GlmResampler> resampler_;
};

}  // namespace

std::unique_ptr<SubsetFit> fit_glm_subset(const GlmEstimator& estimator, const SubsetData& data) {
  return std::make_unique<GlmSubset>(estimator, data);
}

}  // namespace blb
