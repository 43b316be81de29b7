#include "estimators/heavy_rows.h"

#include "estimators/family.h"

namespace blb {
namespace {

// A resample's curvature at a row is off by about twice the standard error of its linear predictor.
constexpr double kLargestPredictorVariance = 0.06;

vec summed_over_units(const Units& units, const vec& row_values) {
  if (!units.clustered()) return row_values;
  const vec running = units.for_units(arma::cumsum(row_values));
  return arma::diff(arma::join_cols(vec{0.0}, running));
}

mat hessian_without(const FittedRows& subset, const uvec& rows) {
  vec weight = subset.weight;
  weight(rows).zeros();
  return subset.rows.evaluate({subset.solution.theta, Curvature::kInterior}, weight.memptr())
      .hessian;
}

// Dense columns count as used.
uvec columns_used(const Blocks& blocks) {
  mat squares(blocks.front().columns, 1, arma::fill::zeros);
  for (const Block& block : blocks) block.add_gram_diagonal(filled(block.rows(), 1), squares);
  squares.head_rows(blocks.front().dense.n_cols).ones();
  return arma::find(squares);
}

void keep_columns(GlmRows& rows, const uvec& columns) {
  Schema working;
  working.order = index_range(0, rows.model.basis.size());
  working.dense = rows.model.basis.dense;
  rows.model.basis = Basis(working, columns);
  rows.model.basis.apply(rows.blocks);
}

}  // namespace

RowLoads weigh_rows(const FittedRows& subset, const RowValues& at_theta, const vec& reach,
                    double dispersion, double block) {
  const GlmSpec& spec = subset.rows.model.spec;
  vec leverage = at_theta.fisher;
  if (!is_linear(spec)) leverage = arma::max(leverage, arma::square(at_theta.score) / dispersion);
  const vec unit_load = block * summed_over_units(subset.units, leverage % reach);
  // It takes about 1 / limit light units to carry a direction, and no resample lacks them all.
  const double limit = std::min(0.12, 0.03 + 2 * arma::mean(unit_load));
  const vec load = subset.units.for_rows(unit_load);

  RowLoads loads;
  std::vector<uword> heavy;
  double largest = 0;
  const bool relative = is_power_link(spec.link);
  const double bending = is_linear(spec) ? 0 : dispersion / kLargestPredictorVariance;
  for (uword i = 0; i < load.n_elem; ++i) {
    if (load[i] > limit || bending * reach[i] > (relative ? square(at_theta.eta[i]) : 1)) {
      heavy.push_back(i);
    } else {
      largest = std::max(largest, load[i]);
    }
  }
  loads.heavy = uvec(heavy);
  loads.contraction = 2 * std::sqrt(largest);
  return loads;
}

HeavyRows::HeavyRows(const FittedRows& subset, const uvec& heavy, const vec& score)
    : HeavyRows(subset, heavy, score, hessian_without(subset, heavy)) {}

HeavyRows::HeavyRows(const FittedRows& subset, const uvec& heavy, const vec& score,
                     const mat& light_hessian)
    : subset_(subset),
      heavy_(heavy),
      rows_{subset.rows.model, pick_rows(subset.rows.blocks, heavy), subset.rows.monitor},
      heavy_score_(score(heavy)),
      light_score_(score),
      light_diagonal_(light_hessian.diag()),
      light_(light_hessian, columns_used(rows_.blocks), subset.solution.reference) {
  rows_.model.spec.ridge = 0;  // the penalty is part of the quadratic
  keep_columns(rows_, light_.free());
  light_score_(heavy_).zeros();
}

mat HeavyRows::gradients(const mat& counts) const {
  mat sums(light_diagonal_.n_elem, counts.n_cols, arma::fill::zeros);
  sums.rows(light_.free()) = rows_.gradients(counts.rows(heavy_), heavy_score_);
  return sums;
}

uvec HeavyRows::undetermined(const Cholesky& factor) const {
  if (!factor.singular()) return {};
  vec scale = arma::sqrt(arma::max(light_diagonal_, subset_.solution.reference));
  scale(light_.free()) = factor.scale();
  return subset_.rows.model.basis.undetermined(light_.lift(factor.null_space()), scale);
}

std::optional<Verdict> HeavyRows::fit(const double* counts, const vec& light_gradient,
                                      vec& step) const {
  const Solution& own = subset_.solution;
  const uvec& free = light_.free();
  const vec start = own.theta(free);
  const vec slope = light_.reduce(light_gradient);
  vec heavy_counts(heavy_.n_elem);
  for (uword i = 0; i < heavy_.n_elem; ++i) heavy_counts[i] = counts[heavy_[i]];
  const Objective objective = [&](const Request& request) {
    Evaluation at = rows_.evaluate(request, heavy_counts.memptr());
    const vec moved = request.theta - start;
    const vec pull = light_.complement() * moved;
    at.objective += arma::dot(moved, pull - 2 * slope);
    at.gradient += slope - pull;
    if (request.curvature != Curvature::kNone) at.hessian += light_.complement();
    at.dispersion = own.last.dispersion;
    at.magnitude = own.last.magnitude;
    return at;
  };
  const Solution solution =
      newton(objective, NewtonSettings::of(rows_.model.spec), start, own.reference(free));
  if (!solution.converged) return std::nullopt;
  const Variables variables{own.theta.n_elem,
                            [this](const Cholesky& factor) { return undetermined(factor); },
                            light_diagonal_(free)};
  Verdict verdict = judge(variables, objective, solution, subset_.verdict.failures);
  if (verdict.factor.indefinite()) return std::nullopt;
  step = light_.lift(solution.theta - start) + light_.eliminated_part(light_gradient);
  return verdict;
}

mat HeavyRows::solve(const mat& gradients, const std::vector<Cholesky>& factors,
                     const uvec& resamples) const {
  mat steps = light_.reduce(gradients);
  for (uword i = 0; i < steps.n_cols; ++i) steps.col(i) = factors[resamples[i]].solve(steps.col(i));
  return light_.lift(steps) + light_.eliminated_part(gradients);
}

}  // namespace blb
