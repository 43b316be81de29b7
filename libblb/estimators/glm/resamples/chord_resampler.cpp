// Fits a group of resamples together by the chord method. One that does not contract gets Newton's
// method to itself.
#include <numeric>

#include "estimators/glm/resamples/gradients.h"
#include "estimators/glm/resamples/leverage_rows.h"
#include "estimators/glm/resamples/resampler.h"
#include "estimators/glm/solving.h"
#include "solvers/chord.h"

namespace blb {
namespace {

class ChordResampler : public GlmResampler {
 public:
  ChordResampler(const FittedRows& subset, RowAnalysis analysis)
      : subset_(subset),
        basis_(subset.rows.model.basis),
        gradients_(subset.rows, subset.solution.parameters, std::move(analysis.values)),
        inverse_(std::move(analysis.inverse)),
        asymptotics_(std::move(analysis.asymptotics)),
        contraction_(analysis.leverages.contraction) {
    const double dispersion = analysis.dispersion;
    standard_errors_ = errors_to_step_by(basis_, asymptotics_.error, inverse_, dispersion);

    const Leverages& leverages = analysis.leverages;
    // With most rows of high leverage, there is too little left to share.
    together_ =
        std::isfinite(dispersion) && 2 * leverages.high.n_elem <= subset.rows.size() &&
        subset.rows.shortcuts().take(Shortcut::kChord) &&
        (leverages.high.is_empty() || subset.rows.shortcuts().take(Shortcut::kLeverageRows));
    if (together_ && !leverages.high.is_empty())
      high_.emplace(subset, leverages.high, gradients_.rows().score);
  }

  std::optional<Asymptotics> asymptotics() const override { return asymptotics_; }

  ResampleFits fit(const mat& counts) const override {
    ResampleFits fits{mat(basis_.size(), counts.n_cols, arma::fill::zeros),
                      std::vector<Failures>(counts.n_cols, subset_.diagnosis.failures)};
    const std::vector<bool> done =
        together_ ? fit_together(counts, fits) : std::vector<bool>(counts.n_cols, false);
    for (uword k = 0; k < counts.n_cols; ++k) {
      if (!done[k]) fit_alone(counts.colptr(k), k, fits);
    }
    return fits;
  }

 private:
  struct Group {
    mat gradients;                  // at the subset's solution
    std::vector<Cholesky> factors;  // of each resample's own Hessian, with rows of high leverage
    std::vector<uword> started;
  };

  Group take_first_steps(const mat& counts, ResampleFits& fits) const {
    Group group;
    group.gradients = gradients_.at_solution(
        counts, high_ ? high_->low_score() : gradients_.rows().score, fits.flops);
    if (!high_) {
      fits.steps = inverse_ * group.gradients;
      group.started.resize(counts.n_cols);
      std::iota(group.started.begin(), group.started.end(), 0);
      return group;
    }
    group.factors.resize(counts.n_cols);
    for (uword k = 0; k < counts.n_cols; ++k) {
      vec step;
      std::optional<Diagnosis> diagnosis =
          high_->fit(counts.colptr(k), group.gradients.col(k), step);
      if (!diagnosis) continue;
      fits.steps.col(k) = step;
      fits.failures[k] = std::move(diagnosis->failures);
      group.factors[k] = std::move(diagnosis->factor);
      group.started.push_back(k);
    }
    group.gradients += high_->gradients(counts);
    return group;
  }

  std::vector<bool> fit_together(const mat& counts, ResampleFits& fits) const {
    const Group group = take_first_steps(counts, fits);
    fits.gradients = group.gradients;
    const auto updates = [&](const mat& steps, const uvec& resamples) -> mat {
      const mat gradients =
          group.gradients.cols(resamples) +
          gradients_.change(steps, counts, resamples, Precision::kSingleIfFaster, fits.flops);
      return high_ ? high_->solve(gradients, group.factors, resamples) : inverse_ * gradients;
    };
    const auto size = [&](const vec& step, uword k) {
      return step_size(basis_, step, standard_errors_, fits.failures[k]);
    };
    return chord({updates, size, contraction_}, group.started, fits.steps);
  }

  // Returns whether it converged.
  bool minimise(const Objective& objective, uword k, ResampleFits& fits) const {
    const Solution& own = subset_.solution;
    const Solution solution =
        newton(objective, newton_settings(subset_.rows.model.spec, subset_.rows.shortcuts()),
               own.parameters, own.reference);
    Diagnosis diagnosis =
        diagnose(Variables::of(basis_), objective, solution, subset_.diagnosis.failures);
    fits.steps.col(k) = solution.parameters - own.parameters;
    fits.failures[k] = std::move(diagnosis.failures);
    return solution.converged && !diagnosis.factor.indefinite();
  }

  void fit_alone(const double* counts, uword k, ResampleFits& fits) const {
    const GlmRows& rows = subset_.rows;
    if (minimise(rows.objective(counts), k, fits) || !rows.anchor) return;
    // The anchor's curvature may be negative in some direction, and outweigh a resample's.
    const vec& start = subset_.solution.parameters;
    const Anchor flat{start, rows.anchor->pull(start), arma::zeros(start.n_elem, start.n_elem)};
    const auto objective = [&](const Request& request) {
      Evaluation at = rows.unanchored(request, counts);
      flat.add_to(at, request.parameters);
      return at;
    };
    minimise(objective, k, fits);
  }

  const FittedRows& subset_;
  const Basis& basis_;
  ResampleGradients gradients_;
  mat inverse_;
  Asymptotics asymptotics_;
  double contraction_;
  vec standard_errors_;
  bool together_ = false;
  std::optional<LeverageRows> high_;
};

}  // namespace

std::unique_ptr<GlmResampler> chord_resampler(const FittedRows& subset, RowAnalysis analysis) {
  return std::make_unique<ChordResampler>(subset, std::move(analysis));
}

}  // namespace blb
