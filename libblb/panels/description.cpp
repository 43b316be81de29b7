#include "panels/description.h"

#include "estimators/glm/family.h"
#include "estimators/glm/likelihood_constants.h"
#include "estimators/glm/summary.h"
#include "linalg/cholesky.h"
#include "results/measures.h"
#include "support/hash.h"

namespace blb {
namespace {

// The sums of a crossed level are kept apart for this many clusters in all its factor's levels.
constexpr uword kMostLevelSums = uword{1} << 17U;
// A level's own residuals count beside those of all levels as they would beside so many more.
constexpr double kPooledFreedom = 8;

uword buckets_of(const Panel& panel, size_t factor) {
  return std::clamp<uword>(kMostLevelSums / panel.rows.factors()[factor].levels, 1,
                           panel.cluster_count());
}

// Sum 0 has each level's squared scores and its rows. Sum k + 1, for a crossed factor, has the
// scores of its levels in buckets of clusters, with random signs.
Totals sum_level_scores(const CountedPanel& data, const PanelFit& fit) {
  const Panel& panel = data.panel;
  const auto add = [&](SweptRows& rows, Totals& totals) {
    add_to_columns(arma::join_rows(arma::square(rows.score), arma::sign(rows.block.weight)),
                   rows.levels, totals.sum(0, 2, panel.rows.levels()));
    if (!panel.has_crossed_effects()) return;
    const Positions clusters = rows.clusters(panel);
    for (uword i = 0; i < rows.size(); ++i)
      rows.score[i] *= static_cast<double>(combine(2, clusters[i]) & 2U) - 1;
    for (size_t k = 0; k < panel.nested.size(); ++k) {
      if (panel.nested[k]) continue;
      const auto buckets = static_cast<uint32_t>(buckets_of(panel, k));
      mat& sums = totals.sum(k + 1, buckets, panel.rows.factors()[k].levels);
      const uword first = panel.rows.first_level(k);
      for (uword i = 0; i < rows.size(); ++i)
        sums.at(clusters[i] % buckets, rows.levels.at(i, k) - first) += rows.score[i];
    }
  };
  return scan_panel(data, fit, {add, 2 * panel.rows.levels() + kMostLevelSums});
}

// Of each effect, were the others known. No resample varies a nested one, so its rows are taken as
// independent.
void add_variances(const CountedPanel& data, const PanelFit& fit, const vec& level_weights,
                   std::vector<Effects>& all) {
  const Panel& panel = data.panel;
  Totals totals = sum_level_scores(data, fit);
  const double rows = panel.sums.value().observations;
  const double shrinkage = rows / (rows - panel.rank());
  bool has_common = false;
  for (size_t k = 0; k < all.size(); ++k) {
    const arma::span own = panel.rows.levels_of(k);
    const vec weights = level_weights(own);
    vec squares = totals.sum(0, 2, panel.rows.levels())(0, own).t();
    vec freedom = arma::clamp(totals.sum(0, 2, panel.rows.levels())(1, own).t() - 1, 0, kInfinity);
    double common = 0;
    if (!panel.nested[k]) {
      const mat& sums = totals.sum(k + 1, buckets_of(panel, k), weights.n_elem);
      squares = arma::sum(arma::square(sums)).t();
      freedom.clamp(0, static_cast<double>(sums.n_rows));
      // What all levels share is counted for one factor only.
      if (std::exchange(has_common, true))
        common = arma::accu(arma::square(arma::sum(sums, 1))) / square(arma::accu(weights));
    }
    const double pooled = arma::accu(squares) / arma::accu(weights);
    vec variances = shrinkage * (freedom % squares / weights + kPooledFreedom * pooled) /
                        (freedom + kPooledFreedom) / weights -
                    common;
    variances(arma::find(variances < 0)).zeros();
    all[k].variances = std::move(variances);
  }
}

// Of a binomial model whose counts are not whole, as R has it.
double rounded_log_likelihood(const CountedPanel& data, const PanelFit& fit) {
  const auto add = [](const SweptRows& rows, Totals& totals) {
    const Block& block = rows.block;
    const vec& trials = block.trials.is_empty() ? block.weight : block.trials;
    for (const uword i : uvec(arma::find(block.weight % trials > 0))) {
      totals.sum(0, 1)[0] +=
          block.weight[i] / trials[i] *
          binomial_log_mass(block.response[i], trials[i], block.response[i] - rows.residual[i]);
    }
  };
  return scan_panel(data, fit, {add}).sum(0, 1)[0];
}

// Each later factor's effects have the mean 0 over the rows of each set that is connected.
void normalise(const Panel& panel, std::vector<Effects>& all) {
  vec& first = all.front().values;
  for (size_t k = 1; k < all.size(); ++k) {
    const std::vector<uint32_t>& sets = panel.connections.sets[k - 1];
    const vec weights = panel.level_weights(panel.rows.levels_of(k));
    vec& own = all[k].values;
    mat sums(2, sets.size(), arma::fill::zeros);
    for (const uword l : uvec(arma::find(weights > 0)))
      sums.col(sets[first.n_elem + l]) += weights[l] * vec{own[l], 1};
    const arma::rowvec means = sums.row(0) / sums.row(1);
    for (uword l = 0; l < own.n_elem; ++l) own[l] -= means[sets[first.n_elem + l]];
    for (uword l = 0; l < first.n_elem; ++l) first[l] += means[sets[l]];
  }
}

}  // namespace

std::vector<Effects> describe_effects(const CountedPanel& data, const PanelFit& fit,
                                      const vec& level_weights) {
  const Panel& panel = data.panel;
  const uword size = fit.columns.size();
  const mat to_slopes = fit.columns.composition.head_cols(panel.model.coefficients()).t();
  std::vector<Effects> all(panel.nested.size());
  add_variances(data, fit, level_weights, all);
  for (size_t k = 0; k < all.size(); ++k) {
    const arma::span own = panel.rows.levels_of(k);
    const mat of_columns = fit.effects(arma::span(0, size - 1), own);
    all[k].values =
        (fit.effects(size, own) - fit.parameters.t() * of_columns.head_rows(fit.parameters.n_elem))
            .t();
    all[k].values(arma::find(panel.level_weights(own) == 0)).fill(kNaN);
    all[k].links = panel.connections.links(own);
    all[k].slopes = to_slopes * of_columns;
  }
  normalise(panel, all);
  return all;
}

ModelSummary summarise_panel(const CountedPanel& data, const PanelFit& fit,
                             const PanelInfluence& influence) {
  const Panel& panel = data.panel;
  const GlmSpec& spec = panel.model.spec;
  ModelSummary summary;
  summary.deviance = influence.deviance;
  summary.pearson = influence.pearson;
  summary.rank = panel.rank() + static_cast<double>(fit.parameters.n_elem);
  summary.observations = panel.sums.value().observations;
  if (panel.model.instruments) return summary;
  summary.null_deviance = deviance_of_effects(data, fit);
  summary.log_likelihood = spec.family == Family::kBinomial && panel.sums.value().fractional
                               ? rounded_log_likelihood(data, fit)
                               : log_likelihood(spec, panel.sums.value(), summary.deviance);
  summary.aic = 2 * (summary.rank + (is_bounded(spec) ? 0 : 1) - summary.log_likelihood);
  return summary;
}

// Its regression on the coefficients carries over whatever resampling added to their covariance.
Report report_mean_effect(double mean, const PanelInfluence& influence, const Result& result) {
  const uword size = result.size();
  const mat all = arma::join_cols(influence.coefficients, influence.others);
  mat linear = all * all.t();
  if (const auto& ways = influence.two_way) {
    const mat both = ways->of[0] + ways->of[1] - ways->of[2];
    linear = both.is_sympd() ? both : mat(ways->of[0] + ways->of[1]);
  }
  const mat own = linear(0, 0, arma::size(size, size));
  const vec across = linear.col(size).head(size);
  const vec slopes = Cholesky(own, own.diag()).solve(across);
  const vec covariances = covariance(result).replace(kNaN, 0) * slopes;
  const double variance = linear(size, size) + arma::dot(slopes, covariances - across);
  Report report{BLB_REPORT_MEAN_EFFECT,
                {"(Intercept)"},
                arma::join_cols(arma::rowvec{mean, variance},
                                arma::join_rows(result.full_estimate(), covariances))};
  report.names.insert(report.names.end(), result.names.begin(), result.names.end());
  return report;
}

std::function<void(Result&)> assess_first_stage(const CountedPanel& data, const PanelFit& fit,
                                                const Estimator& instruments, bool frequencies) {
  const Panel& panel = data.panel;
  Schema schema = panel.rows.schema();
  schema.order = index_range(0, schema.columns());
  schema.dense = schema.columns();
  schema.slots = 0;
  schema.clustered = true;
  const Reducer reduce{[&](const std::shared_ptr<const Pass>& pass) {
    const auto add = [&](SweptRows& rows, Totals& totals) {
      Block swept = rows.block;
      swept.dense = rows.swept * fit.columns.composition;
      swept.slot_column.set_size(rows.size(), 0);
      swept.slot_value.set_size(rows.size(), 0);
      swept.response = rows.residual + rows.swept.head_cols(fit.parameters.n_elem) * fit.parameters;
      swept.offset.zeros();
      pass->add({schema, swept, swept.first_number}, totals, rows.work);
    };
    return scan_panel(data, fit, {add, pass->summed_values(schema) + panel.cluster_count()});
  }};
  Totals first_pass = reduce.run(instruments.first_pass(true, data.monitor.shortcuts()));
  const FullData swept{schema,       static_cast<int64_t>(panel.rows.rows()),
                       true,         first_pass,
                       reduce,       nullptr,
                       panel.counts, frequencies,
                       std::nullopt, [](uword, bool) { return false; },
                       data.monitor, panel.rank()};
  const FullFit own = instruments.fit_full_data(swept);
  if (!own.refusal.empty()) fail(own.fault, own.refusal);
  return [found = own.assess(swept)](Result& result) {
    found.complete(result);
    result.notices.insert(result.notices.end(), found.notices.begin(), found.notices.end());
  };
}

}  // namespace blb
