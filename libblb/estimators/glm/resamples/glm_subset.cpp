#include "estimators/glm/resamples/glm_subset.h"

#include "estimators/glm/model_choice.h"
#include "estimators/glm/resamples/gradients.h"
#include "estimators/glm/resamples/lbfgs_resampler.h"
#include "estimators/glm/resamples/leverage_rows.h"
#include "estimators/glm/solving.h"
#include "mestimation/row_subset.h"
#include "solvers/lbfgs.h"

namespace blb {
namespace {

// A root within a thousandth of a standard error of the full data's is taken to be that.
constexpr double kLargestDrift = 1e-6;

ModelChoice choose_own_model(const GlmSpec& spec, const Schema& schema, const Blocks& blocks,
                             const vec& weight, Monitor& monitor) {
  const Reducer reduce = reducer_over(schema, blocks, weight, monitor);
  GlmFirstPass pass;
  pass.spec = spec;
  Totals totals = reduce(pass);
  GlmSums sums(spec, true, schema, totals);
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

// Where a few rows carry a direction, a resample that lacks them must fail, and not be held up by
// the anchor. So each direction is anchored by the share that the other rows have in what is
// sampled of it.
mat anchored_share(const FittedRows& subset, const uvec& high) {
  GlmRows rows{subset.rows.model, pick_rows(subset.rows.blocks, high), subset.rows.monitor};
  rows.model.spec.ridge = 0;
  const vec excess = subset.units.row_excess()(high);
  const mat low = hessian_without(subset, high, nullptr);
  const mat sampled =
      rows.evaluate({subset.solution.parameters, Curvature::kExpected}, excess.memptr()).hessian;
  return Cholesky(low + sampled, subset.solution.reference).solve(low).t();
}

class GlmSubset final : public RowSubset {
 public:
  GlmSubset(const GlmSpec& spec, const std::optional<GlmStartingPoint>& from,
            const SubsetData& data)
      : RowSubset(data) {
    fitted_.rows.monitor = &data.monitor;
    fitted_.rows.blocks = data.blocks();
    fitted_.units = data.subset.units;
    fitted_.weight = data.row_weights();
    const ModelChoice choice = from ? ModelChoice{from->model, {}}
                                    : choose_own_model(spec, data.subset.rows.schema(),
                                                       rows_.blocks, fitted_.weight, data.monitor);
    fitted_.rows.model = choice.model;
    if (basis().size() == 0) return;
    basis().apply(fitted_.rows.blocks);

    std::optional<RowAnalysis> analysis;
    if (from && from->root && data.drawn_by_influence) {
      analysis = anchor_to(*from->root, from->reference);
    } else {
      solve_own(from.value_or(GlmStartingPoint()), choice.collinear);
    }
    centre_ = fitted_.solution.parameters;
    failures_ = fitted_.diagnosis.failures;
    if (data.matched && from) full_scores_ = rows_.values_at(from->start.parameters).score;
    const bool usable = std::count(failures_.begin(), failures_.end(), Failure::kNone) > 0;
    if (!data.resampled || !usable || fits_exactly(rows_.model, fitted_.solution.last)) return;
    if (rows_.model.lbfgs) {
      by_lbfgs_ = lbfgs_resampler(fitted_);
      return;
    }
    // The sandwich that is compared with the full data's must be found at their root.
    const vec row_variance = analysis ? analysis->asymptotics.row_variance : vec();
    if (!analysis || !at_full_root_) {
      analysis = analyse_rows(fitted_, fitted_.diagnosis.factor.inverse(), data.block);
    }
    if (!row_variance.is_empty()) analysis->asymptotics.row_variance = row_variance;
    prepare_chord(std::move(*analysis));
  }

  uword bundle_size() const override {
    return rows_.model.lbfgs ? kBundleSize : std::min(kBundleSize, resamples_with_jacobians());
  }

  WarmStart warm_start() const override {
    if (any_failed(failures_)) return {};
    return warm_start_from(rows_.model, fitted_.solution, fitted_.diagnosis);
  }

  mat score_sums(const mat& counts) const override {
    if (full_scores_.is_empty()) return SubsetFit::score_sums(counts);
    return rows_.gradients(counts.each_col() - fitted_.weight, full_scores_);
  }

 private:
  const Basis& basis() const override { return rows_.model.basis; }

  // `collinear` are the kept columns that the subset's own aliasing changes the meaning of.
  void solve_own(const GlmStartingPoint& from, const uvec& collinear) {
    const Objective objective = rows_.objective(fitted_.weight.memptr());
    fitted_.solution = solve_subset(rows_, objective, from);
    fitted_.diagnosis = diagnose_glm(rows_.model, objective, fitted_.solution);
    for (const uword j : collinear) fitted_.diagnosis.failures[j] = Failure::kRankDeficient;
    estimate_ = basis().coefficients(fitted_.solution.parameters);
  }

  // Returns what the rows show at the root, unless they are fitted exactly.
  std::optional<RowAnalysis> anchor_to(const GlmRoot& root, const vec& reference) {
    const double* const weight = fitted_.weight.memptr();
    fitted_.solution = {root.parameters, true, rows_.evaluate(root.request, weight), {}, reference};
    fitted_.diagnosis.failures = root.failures;
    estimate_ = basis().coefficients(root.parameters);
    if (fits_exactly(rows_.model, fitted_.solution.last)) return std::nullopt;
    RowAnalysis analysis = analyse_rows(fitted_, root.inverse, 1);
    const vec sums = rows_.gradients(fitted_.weight, analysis.values.score) -
                     rows_.model.penalty_times(root.parameters);
    Anchor& held = anchor_.emplace(Anchor::to(root, sums, fitted_.solution.last.hessian));
    if (analysis.leverages.high.is_empty()) return analysis;

    const mat share = anchored_share(fitted_, analysis.leverages.high);
    held.slope = share * sums;
    held.jacobian = arma::symmatu(share * held.jacobian * share.t());
    const vec left = sums - held.slope;
    at_full_root_ = arma::dot(left, root.inverse * left) <= kLargestDrift * analysis.dispersion;
    if (at_full_root_) return analysis;
    Diagnosed own = fitted_.minimise(weight, &held, root.parameters);
    if (!own.sound()) {
      anchor_.reset();
      own = fitted_.minimise(weight, nullptr, root.parameters);
    }
    static_cast<Diagnosed&>(fitted_) = std::move(own);
    return analysis;
  }

  void prepare_chord(RowAnalysis analysis) {
    const RowValues& values = gradients_.emplace(rows_, centre_, std::move(analysis.values)).rows();
    inverse_ = std::move(analysis.inverse);
    step_errors_ =
        arma::max(analysis.asymptotics.error, least_errors(basis(), inverse_, analysis.dispersion));
    asymptotics_ = std::move(analysis.asymptotics);
    contraction_ = analysis.leverages.contraction;
    const uvec& high = analysis.leverages.high;
    // With most rows of high leverage, there is too little left to share.
    together_ = std::isfinite(analysis.dispersion) && 2 * high.n_elem <= rows_.size() &&
                rows_.shortcuts().take(Shortcut::kChord) &&
                (high.is_empty() || rows_.shortcuts().take(Shortcut::kLeverageRows));
    if (!together_ || high.is_empty()) return;
    high_.emplace(fitted_, high, values.score, hessian_without(fitted_, high, anchor()));
  }

  ResampleFits fit(const mat& counts, bool with_errors) const override {
    return by_lbfgs_ ? by_lbfgs_(counts) : RowSubset::fit(counts, with_errors);
  }

  // With rows of high leverage, each resample keeps a Hessian of its own.
  Divide start(const mat& counts, std::vector<uword>& started, ResampleFits& fits) const override {
    if (!together_) return nullptr;
    if (!high_) return RowSubset::start(counts, started, fits);
    fits.sums = anchored(gradients_.value().at_solution(counts, high_->low_score(), fits.flops));
    std::vector<Cholesky> factors(counts.n_cols);
    for (uword k = 0; k < counts.n_cols; ++k) {
      vec step;
      std::optional<Diagnosis> diagnosis = high_->fit(counts.colptr(k), fits.sums.col(k), step);
      if (!diagnosis) continue;
      fits.steps.col(k) = step;
      fits.failures[k] = std::move(diagnosis->failures);
      factors[k] = std::move(diagnosis->factor);
      started.push_back(k);
    }
    fits.sums += high_->gradients(counts);
    return [&high = *high_, factors = std::move(factors)](const mat& sums, const uvec& resamples) {
      return high.solve(sums, factors, resamples);
    };
  }

  mat sums(const mat& counts, double& flops) const override {
    return gradients_.value().at_solution(counts, gradients_.value().rows().score, flops);
  }

  mat changes(const mat& steps, const mat& counts, const uvec& resamples,
              double& flops) const override {
    return gradients_.value().change(steps, counts, resamples, Precision::kSingleIfFaster, flops);
  }

  bool solve(const double* counts, const Anchor* held, vec& step,
             Failures& failures) const override {
    const Diagnosed found = fitted_.minimise(counts, held, centre_);
    step = found.solution.parameters - centre_;
    failures = found.diagnosis.failures;
    return found.sound();
  }

  vec standard_errors(const vec& parameters, const vec& counts) const override {
    const Cholesky factor(
        rows_.evaluate({parameters, Curvature::kInterior}, counts.memptr(), anchor()).hessian,
        fitted_.solution.reference);
    if (factor.indefinite()) return filled(parameters.n_elem, kNaN);
    vec score = rows_.values_at(parameters).score;
    score(arma::find(counts == 0)).zeros();  // an absent row's mean may be out of range
    return rows_.sandwich(fitted_.units, factor.inverse(), score, counts).asymptotics.error;
  }

  FittedRows fitted_;
  const GlmRows& rows_ = fitted_.rows;
  vec full_scores_;  // the rows' at the full data's root, if resamples are to be matched
  std::optional<ResampleGradients> gradients_;
  bool together_ = false;
  std::optional<LeverageRows> high_;
  std::function<ResampleFits(const mat&)> by_lbfgs_;
};

}  // namespace

std::unique_ptr<SubsetFit> fit_glm_subset(const GlmSpec& spec,
                                          const std::optional<GlmStartingPoint>& from,
                                          const SubsetData& data) {
  return std::make_unique<GlmSubset>(spec, from, data);
}

}  // namespace blb
