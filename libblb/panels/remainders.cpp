#include "panels/remainders.h"

#include "estimators/glm/family.h"
#include "linalg/products.h"
#include "support/hash.h"

namespace blb {
namespace {

// Beyond this many, clusters are added up with random signs, which keeps their summed squares.
constexpr uword kRemainderBuckets = 1024;

double sign_of(uint64_t bits, uword which) {
  return 2 * static_cast<double>((bits >> which) & 1U) - 1;
}

// Trials x levels: how far the effects move when each cluster's count rises or falls by one.
mat trial_moves(const CountedPanel& data, const PanelFit& fit) {
  constexpr double kTolerance = 1e-4;
  // Levels that hardly any weight connects would take long to solve for.
  constexpr double kRidge = 1e-4;
  const Panel& panel = data.panel;
  // Many clusters leave a small remainder, or else one that many levels share in.
  const uword trials = panel.cluster_count() >= 500 && panel.rows.rows() > 100000 ? 2 : 12;
  const auto add = [&](SweptRows& rows, Totals& totals) {
    mat changes(rows.size(), trials, arma::fill::none);
    const Positions clusters = rows.clusters(panel);
    for (uword i = 0; i < rows.size(); ++i) {
      const uint64_t bits = combine(0, clusters[i]);
      for (uword t = 0; t < trials; ++t) changes.at(i, t) = sign_of(bits, t) * rows.score[i];
    }
    add_to_columns(changes, rows.levels, totals.sum(0, trials, panel.rows.levels()));
  };
  mat scores = scan_panel(data, fit, {add, trials * panel.rows.levels()})
                   .sum(0, trials, panel.rows.levels())
                   .t();
  return fit.levels
      ->solve(std::move(scores), {kTolerance, 0, 0, kRidge}, data.threads, data.monitor)
      .t();
}

}  // namespace

// The term of second order is a sum over the clusters of the change in each one's count, times its
// swept columns' product with the move of the effects. Its variance is that of those products.
Remainders second_order_terms(const CountedPanel& data, const PanelFit& fit,
                              const PanelInfluence& influence) {
  const Panel& panel = data.panel;
  const GlmSpec& spec = panel.model.spec;
  const uword entries = panel.model.coefficients();
  if (is_linear(spec) && !panel.has_crossed_effects())
    return {filled(entries, 0), filled(entries, 0)};
  const mat moves = panel.has_crossed_effects() ? trial_moves(data, fit) : mat();
  const uword trials = moves.n_rows;
  const mat to_directions = fit.directions(panel.model);
  const mat covariance = influence.coefficients * influence.coefficients.t();
  const mat composition = fit.columns.composition.head_cols(entries);
  const mat of_parameters = composition * covariance * composition.t();
  const auto add = [&](SweptRows& rows, Totals& totals) {
    const uword count = rows.size();
    mat directions(count, entries, arma::fill::none);
    block_product(rows.swept, to_directions, directions);
    mat moved(count, trials, arma::fill::zeros);
    add_from_columns(moves, rows.levels, 1, moved);
    if (!is_linear(spec)) {
      mat spread(arma::size(rows.swept), arma::fill::none);
      block_product(rows.swept, of_parameters, spread);
      mat variances(count, 2, arma::fill::ones);  // of the linear predictor, beside ones
      variances.col(0) = arma::sum(spread % rows.swept, 1);
      if (trials > 0) variances.col(0) += arma::mean(arma::square(moved), 1);
      if (is_power_link(spec.link)) variances.col(0) /= arma::square(rows.eta);
      add_block_cross_product(arma::square(directions), rows.curvature.memptr(),
                              columns_of(variances), totals.sum(1, entries, 2));
    }
    if (trials == 0) return;
    Positions buckets = rows.clusters(panel);
    for (uword i = 0; i < count; ++i) {
      const double factor = sign_of(combine(1, buckets[i]), 0) * rows.curvature[i];
      for (uword t = 0; t < trials; ++t) moved.at(i, t) *= factor;
      buckets[i] %= kRemainderBuckets;
    }
    mat products(count, entries * trials, arma::fill::none);
    for (uword j = 0; j < products.n_cols; ++j)
      kernels().multiply(count, directions.colptr(j % entries), moved.colptr(j / entries),
                         products.colptr(j));
    add_to_columns(products, buckets, totals.sum(0, entries * trials, kRemainderBuckets));
  };
  Totals totals = scan_panel(data, fit, {add, entries * trials * kRemainderBuckets});
  const mat& curved = totals.sum(1, entries, 2);
  Remainders found{filled(entries, 0), curved.col(0) / curved.col(1)};
  if (trials > 0) {
    const vec squares =
        arma::sum(arma::square(totals.sum(0, entries * trials, kRemainderBuckets)), 1);
    found.of_effects = arma::mean(arma::reshape(squares, entries, trials), 1) / covariance.diag();
  }
  for (uword j = 0; j < entries; ++j) {
    if (fit.failures[j] != Failure::kNone || covariance(j, j) == 0)
      found.of_effects[j] = found.of_curvature[j] = 0;
  }
  found.of_curvature.replace(kNaN, 0);
  return found;
}

}  // namespace blb
