#include "estimators/glm/clusters/kept_rows.h"

#include "estimators/glm/clusters/correction.h"
#include "estimators/glm/family.h"
#include "estimators/glm/resamples/gradients.h"
#include "estimators/glm/resamples/leverage_rows.h"
#include "estimators/glm/solving.h"

namespace blb {
namespace {

class GlmKeptRows final : public KeptRows {
 public:
  GlmKeptRows(const EquationTerms& terms, const GlmStartingPoint& full, const SummedSubset& summed,
              Monitor& monitor, const vec& errors)
      : KeptRows(terms, monitor, summed, errors),
        fitted_{{}, {full.model, SubsetData{kept_, monitor}.blocks(), &monitor}, {}, {}} {
    full.model.basis.apply(fitted_.rows.blocks);
    sums_ = summed_terms(full, weights_);
    fitted_.weight = row_counts(clusters_.weight);
    fitted_.units = {fitted_.weight, {}, {{0, weights_.n_elem, arma::accu(fitted_.weight)}}};
    fitted_.solution = {root_.parameters,
                        true,
                        rows_.evaluate({root_.parameters}, fitted_.weight.memptr()),
                        {},
                        full.reference};
    fitted_.diagnosis.failures = root_.failures;
    RowAnalysis analysis = analyse_rows(fitted_, root_.inverse, 1);
    high_ = std::move(analysis.leverages.high);
    errors_ = arma::max(errors, least_errors(full.model.basis, root_.inverse, analysis.dispersion));
    if (terms.corrected) correction_.emplace(terms, full, summed, rows_, clusters_, weights_);
    if (!high_.is_empty()) {
      vec only_high(weights_.n_elem, arma::fill::zeros);
      only_high(high_) = weights_(high_);
      high_sums_ = summed_terms(full, only_high);
    }
    gradients_.emplace(rows_, root_.parameters, std::move(analysis.values));
  }

  ResampleFits fit(const mat& counts, const mat& sums) const override {
    const mat low = high_.is_empty() ? sums : mat(sums - high_sums_ * counts);
    const mat of_rows = row_counts(counts);
    const mat missed = correction_ ? correction_->missed(counts) : mat(1, counts.n_cols);
    const bool together =
        2 * high_.n_elem <= weights_.n_elem && rows_.shortcuts().take(Shortcut::kChord);
    Kernels rows;
    rows.start = [&](uword k, vec& step, Failures& failures) {
      return together ? start(low.colptr(k), of_rows.colptr(k), step, failures) : nullptr;
    };
    rows.changes = [&](const mat& steps, const uvec& resamples, double& flops) {
      mat changes =
          gradients_.value().change(steps, of_rows, resamples, Precision::kSingleIfFaster, flops);
      if (!correction_) return changes;
      const mat loadings = correction_->loadings(steps);
      for (uword i = 0; i < resamples.n_elem; ++i) {
        changes.col(i) += correction_->of(missed.colptr(resamples[i]), loadings.col(i));
      }
      return changes;
    };
    rows.solve = [&](uword k, const Anchor& anchor, vec& step, Failures& failures) {
      solve(anchor, of_rows.colptr(k), missed.colptr(k), step, failures);
    };
    return fit_with(rows, counts, sums);
  }

 private:
  // The packed terms of each cluster's rows, under these weights.
  mat summed_terms(const GlmStartingPoint& full, const vec& weights) const {
    mat sums(terms_.packed.width(), clusters_.size(), arma::fill::zeros);
    GlmBuffers work;
    uword first = 0;
    for (const Block& block : rows_.blocks) {
      evaluate_at_root(full, block, work);
      const vec own = weights.subvec(first, first + block.rows() - 1);
      terms_.packed.add(block, work.score % own, work.curvature % own,
                        targets_in(sums, clusters_, first, block.rows()));
      first += block.rows();
    }
    return sums;
  }

  // `low` has the packed terms of all but the rows of high leverage.
  Divisor start(const double* low, const double* counts, vec& step, Failures& failures) const {
    const mat hessian = terms_.packed.jacobian(low);
    const vec gradient = terms_.packed.scores(low) - terms_.penalty();
    if (high_.is_empty()) {
      Divisor divide = terms_.divisor(hessian, failures);
      if (divide) step = divide(gradient);
      return divide;
    }
    LeverageRows high(fitted_, high_, gradients_.value().rows().score,
                      hessian + rows_.model.penalty_hessian());
    std::optional<Diagnosis> diagnosis = high.fit(counts, gradient, step);
    if (!diagnosis) return nullptr;
    failures = std::move(diagnosis->failures);
    return [high = std::move(high), factor = std::vector{std::move(diagnosis->factor)}](
               const mat& sums) { return high.solve(sums, factor, {0}); };
  }

  // The anchor is a quadratic, and must not hold up a resample that is separated. So the rows are
  // fitted without it first, and it is taken off the directions that they lose.
  void solve(const Anchor& whole, const double* counts, const double* missed, vec& step,
             Failures& failures) const {
    constexpr int kMostCorrections = 30;
    constexpr double kSettledCorrection = 0.01;  // in standard errors
    const auto minimise = [&](const Anchor* anchor) {
      Diagnosed found = fitted_.minimise(counts, anchor, root_.parameters + step);
      step = found.solution.parameters - root_.parameters;
      return std::move(found.diagnosis);
    };
    step.zeros(root_.parameters.n_elem);
    mat held = arma::eye(step.n_elem, step.n_elem);
    const Cholesky alone = can_diverge(rows_.model.spec) ? minimise(nullptr).factor : Cholesky();
    if (alone.singular() && !alone.indefinite()) {
      const mat lost = alone.null_space();
      const mat pull = root_.jacobian * lost;
      const mat overlap = lost.t() * pull;
      held -= lost * Cholesky(overlap, overlap.diag()).solve(pull.t());
    }
    if (!step.is_finite()) step.zeros();
    Anchor anchor{whole.centre, {}, arma::symmatu(held.t() * whole.jacobian * held)};
    for (int round = 0; round < kMostCorrections; ++round) {
      // NOLINTNEXTLINE(performance-unnecessary-copy-initialization): minimise() changes the step
      const vec last = step;
      anchor.slope = whole.slope;
      if (correction_) anchor.slope -= correction_->of(missed, correction_->loadings(step));
      anchor.slope = held.t() * anchor.slope;
      failures = minimise(&anchor).failures;
      if (!correction_ ||
          !(step_size(rows_.model.basis, step - last, errors_, failures) > kSettledCorrection)) {
        return;
      }
    }
    std::replace(failures.begin(), failures.end(), Failure::kNone, Failure::kUnconverged);
  }

  void add_at(const vec& parameters, const vec& counts, mat& hessian, mat& scores) const override {
    GlmBuffers work;
    uword row = 0;
    for (const Block& block : rows_.blocks) {
      evaluate_rows(rows_.model, block, parameters, work);
      flatten_edge_rows(rows_.model, block, work);
      const RowTargets targets = targets_in(scores, clusters_, row, block.rows());
      for (uword i = 0; i < block.rows(); ++i, ++row) {
        // An absent row's mean may be out of range.
        work.curvature[i] = counts[row] == 0 ? 0 : work.curvature[i] * counts[row];
        if (counts[row] > 0) block.add_row(i, work.score[i] * weights_[row], targets[i]);
      }
      block.add_gram(work.curvature, hessian);
    }
    if (correction_) correction_->add_to_scores(parameters - root_.parameters, scores);
    hessian = arma::symmatu(hessian);
  }

  const FullRoot& root_ = terms_.root();
  FittedRows fitted_;
  const GlmRows& rows_ = fitted_.rows;
  uvec high_;      // the rows of high leverage
  mat high_sums_;  // their packed terms in each cluster
  std::optional<ResampleGradients> gradients_;
  std::optional<SnapshotCorrection> correction_;
};

}  // namespace

std::unique_ptr<KeptRows> keep_glm_rows(const EquationTerms& terms, const GlmStartingPoint& full,
                                        const SummedSubset& summed, Monitor& monitor,
                                        const vec& errors) {
  return std::make_unique<GlmKeptRows>(terms, full, summed, monitor, errors);
}

}  // namespace blb
