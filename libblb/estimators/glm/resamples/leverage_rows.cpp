#include "estimators/glm/resamples/leverage_rows.h"

#include "estimators/glm/family.h"
#include "estimators/glm/solving.h"

namespace blb {
namespace {

// A resample's curvature at a row is off by about twice the standard error of its linear predictor.
// At this variance that is a half, and the chord method would gain only one bit a step.
constexpr double kLargestPredictorVariance = 0.06;
// Leverage is high from twice the mean, as is usual, plus this. Below it, the rate of contraction,
// 2 sqrt(leverage), is about a third at most.
constexpr double kLeverageMargin = 0.03;
// It is always high from here. Lighter units take over 8 to carry a direction, and a resample lacks
// them all only once in e^8, or 3,000.
constexpr double kAlwaysHighLeverage = 0.12;

// Dense columns count as used.
uvec columns_used(const Blocks& blocks) {
  mat squares(blocks.front().columns, 1, arma::fill::zeros);
  for (const Block& block : blocks) block.add_gram_diagonal(filled(block.rows(), 1), squares);
  squares.head_rows(blocks.front().dense.n_cols).ones();
  return arma::find(squares);
}

void keep_columns(GlmRows& rows, const uvec& columns) {
  rows.model.basis = Basis(rows.model.basis.size(), rows.model.basis.dense, columns);
  rows.model.basis.apply(rows.blocks);
}

Leverages find_leverages(const FittedRows& subset, const RowValues& at_solution,
                         const vec& predictor_variance, double dispersion, double block) {
  const GlmSpec& spec = subset.rows.model.spec;
  vec leverage = at_solution.fisher;
  if (!is_linear(spec))
    leverage = arma::max(leverage, arma::square(at_solution.score) / dispersion);
  const vec unit_leverage = block * subset.units.summed(leverage % predictor_variance);
  const double limit =
      std::min(kAlwaysHighLeverage, kLeverageMargin + 2 * arma::mean(unit_leverage));
  const vec row_leverage = subset.units.for_rows(unit_leverage);

  Leverages leverages;
  std::vector<uword> high;
  double largest = 0;
  const bool relative = is_power_link(spec.link);
  const double nonlinearity = is_linear(spec) ? 0 : dispersion / kLargestPredictorVariance;
  for (uword i = 0; i < row_leverage.n_elem; ++i) {
    if (row_leverage[i] > limit ||
        nonlinearity * predictor_variance[i] > (relative ? square(at_solution.eta[i]) : 1)) {
      high.push_back(i);
    } else {
      largest = std::max(largest, row_leverage[i]);
    }
  }
  leverages.high = uvec(high);
  leverages.contraction = 2 * std::sqrt(largest);
  return leverages;
}

}  // namespace

RowAnalysis analyse_rows(const FittedRows& subset, mat inverse, double block) {
  RowValues values = subset.rows.values_at(subset.solution.parameters);
  GlmSandwich sandwich = subset.rows.sandwich(subset.units, inverse, values.score, subset.weight);
  const vec weighted_variance = subset.weight % sandwich.predictor_variance;
  const double dispersion = arma::dot(weighted_variance, arma::square(values.score)) /
                            arma::dot(weighted_variance, values.fisher);
  Leverages leverages =
      find_leverages(subset, values, sandwich.predictor_variance, dispersion, block);
  return {std::move(inverse), std::move(values), std::move(sandwich.asymptotics), dispersion,
          std::move(leverages)};
}

mat hessian_without(const FittedRows& subset, const uvec& rows, const Anchor* anchor) {
  vec weight = subset.weight;
  weight(rows).zeros();
  return subset.rows
      .evaluate({subset.solution.parameters, Curvature::kInterior}, weight.memptr(), anchor)
      .hessian;
}

LeverageRows::LeverageRows(const FittedRows& subset, const uvec& high, const vec& score,
                           const mat& low_hessian)
    : subset_(subset),
      high_(high),
      rows_{subset.rows.model, pick_rows(subset.rows.blocks, high), subset.rows.monitor},
      high_score_(score(high)),
      low_score_(score),
      low_diagonal_(low_hessian.diag()),
      low_(low_hessian, columns_used(rows_.blocks), subset.solution.reference) {
  rows_.model.spec.ridge = 0;  // the penalty is part of the quadratic
  keep_columns(rows_, low_.free());
  low_score_(high_).zeros();
}

mat LeverageRows::gradients(const mat& counts) const {
  mat sums(low_diagonal_.n_elem, counts.n_cols, arma::fill::zeros);
  sums.rows(low_.free()) = rows_.gradients(counts.rows(high_), high_score_);
  return sums;
}

uvec LeverageRows::undetermined(const Cholesky& factor) const {
  if (!factor.singular()) return {};
  vec scale = arma::sqrt(arma::max(low_diagonal_, subset_.solution.reference));
  scale(low_.free()) = factor.scale();
  return subset_.rows.model.basis.undetermined(low_.lift(factor.null_space()), scale);
}

std::optional<Diagnosis> LeverageRows::fit(const double* counts, const vec& low_gradient,
                                           vec& step) const {
  const Solution& own = subset_.solution;
  const uvec& free = low_.free();
  const vec start = own.parameters(free);
  const vec slope = low_.reduce(low_gradient);
  vec high_counts(high_.n_elem);
  for (uword i = 0; i < high_.n_elem; ++i) high_counts[i] = counts[high_[i]];
  const Objective objective = [&](const Request& request) {
    Evaluation at = rows_.evaluate(request, high_counts.memptr());
    const vec moved = request.parameters - start;
    const vec pull = low_.complement() * moved;
    at.objective += arma::dot(moved, pull - 2 * slope);
    at.gradient += slope - pull;
    if (request.curvature != Curvature::kNone) at.hessian += low_.complement();
    at.dispersion = own.last.dispersion;
    at.magnitude = own.last.magnitude;
    return at;
  };
  const Solution solution = newton(objective, newton_settings(rows_.model.spec, rows_.shortcuts()),
                                   start, own.reference(free));
  if (!solution.converged) return std::nullopt;
  const Variables variables{own.parameters.n_elem,
                            [this](const Cholesky& factor) { return undetermined(factor); },
                            low_diagonal_(free)};
  Diagnosis diagnosis = diagnose(variables, objective, solution, subset_.diagnosis.failures);
  if (diagnosis.factor.indefinite()) return std::nullopt;
  step = low_.lift(solution.parameters - start) + low_.eliminated_part(low_gradient);
  return diagnosis;
}

mat LeverageRows::solve(const mat& gradients, const std::vector<Cholesky>& factors,
                        const uvec& resamples) const {
  mat steps = low_.reduce(gradients);
  for (uword i = 0; i < steps.n_cols; ++i) steps.col(i) = factors[resamples[i]].solve(steps.col(i));
  return low_.lift(steps) + low_.eliminated_part(gradients);
}

}  // namespace blb
