#include "estimators/glm/clusters/kept_rows.h"

#include "estimators/glm/family.h"
#include "estimators/glm/solving.h"
#include "solvers/chord.h"

namespace blb {

// One resample, with its own Hessian.
struct KeptRows::Problem {
  vec gradient;
  Anchor anchor;  // the sums less what the rows make of them
  std::optional<LeverageRows> high;
  std::vector<Cholesky> factor;
};

KeptRows::KeptRows(const GlmTerms& terms, const SummedSubset& summed, Monitor& monitor,
                   const vec& errors)
    : terms_(terms), fitted_{{terms.full.model, {}, &monitor}, {}, {}, {}, {}} {
  const GlmStartingPoint& full = terms.full;
  const GlmAnchor& known = full.anchor.value();
  const vec& estimate = full.start.parameters;
  load(summed);
  fitted_.weight = row_counts(clusters_.weight);
  fitted_.units = {fitted_.weight, {}, {{0, weights_.n_elem, arma::accu(fitted_.weight)}}};
  fitted_.solution = {estimate,
                      true,
                      fitted_.rows.evaluate({estimate}, fitted_.weight.memptr()),
                      {},
                      full.reference};
  fitted_.diagnosis.failures = known.failures;
  RowAnalysis analysis = analyse_rows(fitted_, known.inverse, 1);
  high_ = std::move(analysis.leverages.high);
  errors_ = errors_to_step_by(full.model.basis, errors, known.inverse, analysis.dispersion);
  if (terms.corrected) correction_.emplace(terms, summed, fitted_.rows, clusters_, weights_);
  sums_ = summed_terms(weights_);
  if (!high_.is_empty()) {
    vec only_high(weights_.n_elem, arma::fill::zeros);
    only_high(high_) = weights_(high_);
    high_sums_ = summed_terms(only_high);
  }
  gradients_.emplace(fitted_.rows, estimate, std::move(analysis.values));
}

void KeptRows::load(const SummedSubset& summed) {
  const Subset& drawn = summed.drawn;
  const uvec kept = arma::find(drawn.share > 0);
  require_intact(!kept.is_empty());
  weights_ = 1 / drawn.share(kept);
  clusters_ = drawn.units;
  for (uword& end : clusters_.row_end) {
    end = static_cast<uword>(std::lower_bound(kept.begin(), kept.end(), end) - kept.begin());
  }
  const Subset rows{drawn.rows.pick({kept.begin(), kept.end()}), {}};
  Blocks& blocks = fitted_.rows.blocks;
  SubsetData{rows, *fitted_.rows.monitor}.for_each_block(
      [&](Block& block, uword /*first*/) { blocks.push_back(std::move(block)); });
  fitted_.rows.model.basis.apply(blocks);
}

mat KeptRows::summed_terms(const vec& weights) const {
  mat sums(terms_.packed.width(), clusters_.size(), arma::fill::zeros);
  GlmBuffers work;
  uword first = 0;
  for (const Block& block : fitted_.rows.blocks) {
    const vec own = weights.subvec(first, first + block.rows() - 1);
    terms_.evaluate(block, work);
    terms_.packed.add(block, work.score % own, work.curvature % own,
                      targets_in(sums, clusters_, first, block.rows()));
    first += block.rows();
  }
  return sums;
}

// `low` has the packed terms of all but the rows of high leverage.
bool KeptRows::start(const vec& low, const double* counts, Problem& problem, vec& step,
                     Failures& failures) const {
  const GlmModel& model = fitted_.rows.model;
  const mat hessian = terms_.packed.hessian(low.memptr()) + model.penalty_hessian();
  const vec gradient =
      terms_.packed.gradient(low.memptr()) - model.penalty_times(fitted_.solution.parameters);
  if (high_.is_empty()) {
    const Cholesky& factor = problem.factor.emplace_back(hessian, fitted_.solution.reference);
    mark_undetermined(model.basis, factor, failures);
    step = factor.solve(gradient);
    return !factor.indefinite();
  }
  problem.high.emplace(fitted_, high_, gradients_.value().rows().score, hessian);
  std::optional<Diagnosis> diagnosis = problem.high->fit(counts, gradient, step);
  if (!diagnosis) return false;
  failures = std::move(diagnosis->failures);
  problem.factor.push_back(std::move(diagnosis->factor));
  return true;
}

ResampleFits KeptRows::fit(const mat& counts, const mat& sums) const {
  const GlmModel& model = fitted_.rows.model;
  const PackedTerms& packed = terms_.packed;
  const vec& estimate = fitted_.solution.parameters;
  const mat beyond_rows = sums - sums_ * counts;
  const mat low = high_.is_empty() ? sums : mat(sums - high_sums_ * counts);
  ResampleFits fits{mat(packed.size, counts.n_cols),
                    std::vector<Failures>(counts.n_cols, fitted_.diagnosis.failures)};
  mat of_rows(weights_.n_elem, counts.n_cols, arma::fill::none);
  std::vector<Problem> problems(counts.n_cols);
  std::vector<uword> started;
  const bool together =
      2 * high_.n_elem <= weights_.n_elem && fitted_.rows.shortcuts().take(Shortcut::kChord);
  for (uword k = 0; k < counts.n_cols; ++k) {
    fitted_.rows.monitor->check();
    for (uword unit = 0, row = 0; unit < counts.n_rows; ++unit) {
      for (; row < clusters_.row_end[unit]; ++row)
        of_rows.at(row, k) = counts.at(unit, k) * weights_[row];
    }
    Problem& problem = problems[k];
    problem.gradient = packed.gradient(sums.colptr(k)) - model.penalty_times(estimate);
    problem.anchor = {estimate, -packed.gradient(beyond_rows.colptr(k)),
                      packed.hessian(beyond_rows.colptr(k))};
    vec step;
    if (!together || !start(low.col(k), of_rows.colptr(k), problem, step, fits.failures[k]))
      continue;
    fits.steps.col(k) = step;
    started.push_back(k);
  }

  const mat missed = correction_ ? correction_->missed(counts) : mat(1, counts.n_cols);
  const auto updates = [&](const mat& steps, const uvec& resamples) {
    mat changes = gradients_.value().change(steps, of_rows, resamples, Precision::kSingleIfFaster,
                                            fits.flops);
    const mat loadings = correction_ ? correction_->loadings(steps) : mat();
    for (uword i = 0; i < resamples.n_elem; ++i) {
      if (correction_)
        changes.col(i) += correction_->of(missed.colptr(resamples[i]), loadings.col(i));
      const Problem& problem = problems[resamples[i]];
      const vec gradient =
          problem.gradient + changes.col(i) - problem.anchor.curvature * steps.col(i);
      changes.col(i) = problem.high ? problem.high->solve(gradient, problem.factor, {0})
                                    : problem.factor.front().solve(gradient);
    }
    return changes;
  };
  const auto size = [&](const vec& step, uword k) {
    return step_size(model.basis, step, errors_, fits.failures[k]);
  };
  const std::vector<bool> done = chord({updates, size}, started, fits.steps);
  for (uword k = 0; k < counts.n_cols; ++k) {
    if (done[k]) continue;
    vec step;
    fit_alone(problems[k].anchor, of_rows.colptr(k), missed.colptr(k), step, fits.failures[k]);
    fits.steps.col(k) = step;
  }
  return fits;
}

// The anchor is a quadratic, and must not hold up a resample that is separated. So the rows are
// fitted without it first, and it is taken off the directions that they lose.
void KeptRows::fit_alone(const Anchor& whole, const double* counts, const double* missed, vec& step,
                         Failures& failures) const {
  constexpr int kMostCorrections = 30;
  constexpr double kSettledCorrection = 0.01;  // in standard errors
  const GlmRows& rows = fitted_.rows;
  const Solution& own = fitted_.solution;
  const auto minimise = [&](const Objective& objective, const vec& start) {
    const Solution solution =
        newton(objective, newton_settings(rows.model.spec, rows.shortcuts()), start, own.reference);
    step = solution.parameters - own.parameters;
    return diagnose(Variables::of(rows.model.basis), objective, solution,
                    fitted_.diagnosis.failures);
  };
  step.zeros(own.parameters.n_elem);
  mat held = arma::eye(step.n_elem, step.n_elem);
  const Cholesky alone = can_diverge(rows.model.spec)
                             ? minimise(rows.objective(counts), own.parameters).factor
                             : Cholesky();
  if (alone.singular() && !alone.indefinite()) {
    const mat lost = alone.null_space();
    const mat pull = terms_.full.anchor.value().hessian * lost;
    const mat overlap = lost.t() * pull;
    held -= lost * Cholesky(overlap, overlap.diag()).solve(pull.t());
  }
  if (!step.is_finite()) step.zeros();
  Anchor anchor{whole.centre, {}, arma::symmatu(held.t() * whole.curvature * held)};
  const Objective anchored = [&](const Request& request) {
    Evaluation at = rows.unanchored(request, counts);
    anchor.add_to(at, request.parameters);
    return at;
  };
  for (int round = 0; round < kMostCorrections; ++round) {
    // NOLINTNEXTLINE(performance-unnecessary-copy-initialization): minimise() changes the step
    const vec last = step;
    anchor.slope = whole.slope;
    if (correction_) anchor.slope -= correction_->of(missed, correction_->loadings(step));
    anchor.slope = held.t() * anchor.slope;
    failures = minimise(anchored, own.parameters + last).failures;
    if (!correction_ ||
        !(step_size(rows.model.basis, step - last, errors_, failures) > kSettledCorrection)) {
      return;
    }
  }
  std::replace(failures.begin(), failures.end(), Failure::kNone, Failure::kUnconverged);
}

void KeptRows::add_curving(const vec& counts, const vec& step, mat& hessian, mat& scores) const {
  const GlmModel& model = fitted_.rows.model;
  hessian -= terms_.packed.hessian(vec(sums_ * counts).memptr());
  scores -= terms_.packed.gradients_after(sums_, step);
  const vec of_rows = row_counts(counts);
  GlmBuffers work;
  uword row = 0;
  for (const Block& block : fitted_.rows.blocks) {
    evaluate_rows(model, block, fitted_.solution.parameters + step, work);
    flatten_edge_rows(model, block, work);
    const RowTargets targets = targets_in(scores, clusters_, row, block.rows());
    for (uword i = 0; i < block.rows(); ++i, ++row) {
      // An absent row's mean may be out of range.
      work.curvature[i] = of_rows[row] == 0 ? 0 : work.curvature[i] * of_rows[row];
      if (of_rows[row] > 0) block.add_row(i, work.score[i] * weights_[row], targets[i]);
    }
    block.add_gram(work.curvature, hessian);
  }
  if (correction_) correction_->add_to_scores(step, scores);
  hessian = arma::symmatu(hessian);
}

}  // namespace blb
