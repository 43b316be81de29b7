#include "estimators/glm/resamples/glm_subset.h"

#include "estimators/glm/model_choice.h"
#include "estimators/glm/resamples/anchoring.h"
#include "estimators/glm/resamples/leverage_rows.h"
#include "estimators/glm/solving.h"
#include "solvers/lbfgs.h"

namespace blb {
namespace {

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

class GlmSubset : public SubsetFit {
 public:
  GlmSubset(const GlmEstimator& estimator, const SubsetData& data)
      : SubsetFit(data),
        fitted_{{{}, {}, &data.monitor}, data.subset.units, data.row_weights(), {}, {}},
        model_(fitted_.rows.model) {
    const std::optional<GlmStartingPoint>& from = estimator.starting_point;
    const uvec collinear = load_rows(estimator);
    if (model_.basis.size() == 0) return;

    std::optional<RowAnalysis> analysis;
    if (from && from->anchor && data.drawn_by_influence) {
      Anchored anchored = anchor_subset(fitted_, *from);
      at_full_fit_ = !anchored.drifted;
      if (anchored.analysis) row_variance_ = anchored.analysis->asymptotics.row_variance;
      if (at_full_fit_) analysis = std::move(anchored.analysis);
      own_ = model_.basis.coefficients(from->start.parameters);
    } else {
      const GlmStartingPoint none;
      const Objective objective = fitted_.rows.objective(fitted_.weight.memptr());
      fitted_.solution = solve_subset(fitted_.rows, objective, from ? *from : none);
      fitted_.diagnosis = diagnose_glm(model_, objective, fitted_.solution);
      for (const uword j : collinear) fitted_.diagnosis.failures[j] = Failure::kRankDeficient;
      own_ = model_.basis.coefficients(fitted_.solution.parameters);
    }
    if (data.matched && from) full_scores_ = fitted_.rows.values_at(from->start.parameters).score;

    const Failures& failures = fitted_.diagnosis.failures;
    const bool usable = std::count(failures.begin(), failures.end(), Failure::kNone) > 0;
    if (!data.resampled || !usable || fits_exactly(model_, fitted_.solution.last)) return;
    if (!analysis && !model_.lbfgs) {
      analysis = analyse_rows(fitted_, fitted_.diagnosis.factor.inverse(), data.block);
    }
    resampler_ =
        analysis ? chord_resampler(fitted_, std::move(*analysis)) : lbfgs_resampler(fitted_);
  }

  Estimates own() const override { return unmoved(1).report(model_.basis, own_); }

  Estimates resample(const mat& counts, bool with_errors) const override {
    const ResampleFits fits = resampler_ ? resampler_->fit(counts) : unmoved(counts.n_cols);
    Estimates estimates = fits.report(model_.basis, own_);
    if (with_errors && asymptotics()) {
      mat errors(arma::size(fits.steps));
      for (uword k = 0; k < counts.n_cols; ++k) {
        errors.col(k) =
            standard_errors(fitted_.solution.parameters + fits.steps.col(k), counts.col(k));
      }
      estimates.errors = model_.basis.scatter(errors);
    }
    if (data_.matched && !full_scores_.is_empty())
      estimates.score_sums = score_sums_of(fits, counts);
    return estimates;
  }

  uword group_size() const override {
    return model_.lbfgs ? kGroupSize : std::min(kGroupSize, resamples_with_factors(model_.basis));
  }

  std::optional<Asymptotics> asymptotics() const override {
    std::optional<Asymptotics> asymptotics = resampler_ ? resampler_->asymptotics() : std::nullopt;
    if (!asymptotics) return asymptotics;
    if (!row_variance_.is_empty()) asymptotics->row_variance = row_variance_;
    for (vec* values : {&asymptotics->row_variance, &asymptotics->error, &asymptotics->acceleration,
                        &asymptotics->effective_units}) {
      *values = without_failures(model_.basis, *values, fitted_.diagnosis.failures);
    }
    return asymptotics;
  }

  WarmStart warm_start() const override {
    if (any_failed(fitted_.diagnosis.failures)) return {};
    return warm_start_from(model_, fitted_.solution, fitted_.diagnosis);
  }

 private:
  // Returns the kept columns that the subset's own aliasing changes the meaning of.
  uvec load_rows(const GlmEstimator& estimator) {
    Blocks& blocks = fitted_.rows.blocks;
    blocks.reserve(data_.subset.rows.size() / kBlockRows + 1);
    data_.for_each_block(
        [&](Block& block, uword /*first*/) { blocks.push_back(std::move(block)); });
    ModelChoice choice = estimator.starting_point
                             ? ModelChoice{estimator.starting_point->model, {}}
                             : choose_own_model(estimator.spec, data_.subset.rows.schema(), blocks,
                                                fitted_.weight, data_.monitor);
    fitted_.rows.model = std::move(choice.model);
    if (model_.basis.size() > 0) model_.basis.apply(blocks);
    return choice.collinear;
  }

  mat score_sums_of(const ResampleFits& fits, const mat& counts) const {
    if (at_full_fit_ && !fits.gradients.is_empty()) return fits.gradients;
    return fitted_.rows.gradients(counts.each_col() - fitted_.weight, full_scores_);
  }

  ResampleFits unmoved(uword resamples) const {
    return {mat(model_.basis.size(), resamples, arma::fill::zeros),
            std::vector<Failures>(resamples, fitted_.diagnosis.failures)};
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
  vec own_;                  // coefficients
  bool at_full_fit_ = true;  // the subset's solution is the full data's
  vec row_variance_;         // the subset's there, if it is anchored
  vec full_scores_;          // the rows' there, if resamples are to be matched
  std::unique_ptr<GlmResampler> resampler_;
};

}  // namespace

std::unique_ptr<SubsetFit> fit_glm_subset(const GlmEstimator& estimator, const SubsetData& data) {
  return std::make_unique<GlmSubset>(estimator, data);
}

}  // namespace blb
