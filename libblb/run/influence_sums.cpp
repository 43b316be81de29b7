#include "run/influence_sums.h"

#include "influence/score_pass.h"
#include "mestimation/matching.h"
#include "results/few_clusters.h"

namespace blb {
namespace {

// With more scores, the products of every row's would cost more than the resamples.
constexpr uword kMostMultipliedScores = 128;
// The scores of all clusters are held a few times over, and this many take 128 MB.
constexpr double kMostClusterValues = 0x1p24;

ScorePass pass_for(const AssessedFit& fit, Counting counting, uword entries) {
  ScorePass pass;
  pass.influence = fit.influence;
  pass.counting = counting;
  pass.entries = entries;
  return pass;
}

vec without_failed(vec variance, const Failures& failures) {
  for (uword j = 0; j < failures.size(); ++j) {
    if (failures[j] != Failure::kNone) variance[j] = kNaN;
  }
  return variance;
}

// Sets the fit's row variance, if the pass finds it.
Totals run_pass(Dataset& data, const ScorePass& pass, AssessedFit& fit) {
  if (!pass.with_variance && !pass.by_label && !pass.importance) return {};
  Totals totals = data.reduce(std::make_shared<ScorePass>(pass));
  if (pass.with_variance)
    fit.sums.row_variance = without_failed(pass.variance(totals), fit.failures);
  return totals;
}

// A column of `count` sums for each of the labels, which must be those of `sums`.
mat in_order(const LabelSums& sums, uword first, uword count, const Tally& labels) {
  mat columns(count, std::max<uword>(1, labels.entries().size()), arma::fill::none);
  require_intact(sums.size() == columns.n_cols);
  for (uword k = 0; k < sums.size(); ++k) {
    const uword column = labels.entries().empty() ? 0 : labels.index_of(sums.label(k));
    std::copy_n(sums.sums(k) + first, count, columns.colptr(column));
  }
  return columns;
}

// For each stratum, a resample's variance over that of multinomial counts.
vec variance_factors(const Dataset& data) {
  return data.resampled().transform([&](double size) {
    return corrects_strata(data.law()) && is_small_stratum(size) ? size / (size - 1) : 1;
  });
}

void centre_in_strata(const Dataset& data, mat& clusters) {
  const UnitCounts& units = data.unit_counts();
  const vec sizes = data.resampled();
  const auto stratum = [&](uword k) {
    return sizes.n_elem > 1 ? units.strata().index_of(units.clusters().entries()[k].stratum) : 0;
  };
  mat means(clusters.n_rows, sizes.n_elem, arma::fill::zeros);
  for (uword k = 0; k < clusters.n_cols; ++k) means.col(stratum(k)) += clusters.col(k);
  means.each_row() /= sizes.t();
  const vec scales = arma::sqrt(variance_factors(data));
  for (uword k = 0; k < clusters.n_cols; ++k) {
    const uword h = stratum(k);
    clusters.col(k) = scales[h] * (clusters.col(k) - means.col(h));
  }
}

// Bins smooth away a noise whose variance, in rows, is a few hundredths of the standard deviation
// of a quantile's rank. That takes over 3% off the standard error of a difference smaller than
// this.
uvec unresolved_entries(const mat& ranks) {
  constexpr double kTimesDeviation = 1.5;
  const vec variances = ranks.diag();
  mat left = -arma::square(ranks);
  left.each_row() /= variances.t();
  left.each_col() += variances - kTimesDeviation * arma::sqrt(variances);
  left.diag().zeros();
  return arma::find(arma::any(left < 0, 1));
}

// The residuals of a few treated clusters may happen to be small, and the standard error with them.
// Their rows still have most of the squared influence, as they have of the partial leverage
// (MacKinnon, Nielsen and Webb 2023, Stata Journal 23).
vec effective_by_rows(Dataset& data, const AssessedFit& fit, uword entries, bool sampled) {
  constexpr int64_t kSampledRows = 50000;
  ScorePass pass = pass_for(fit, Counting::kRows, entries);
  pass.with_variance = pass.by_label = pass.squared = true;
  pass.clusters = static_cast<uword>(data.units());
  if (sampled) pass.thinning = static_cast<uint64_t>(data.rows() / kSampledRows);
  Totals totals = data.reduce(std::make_shared<ScorePass>(pass));
  const LabelSums& sums = pass.label_sums(totals);
  require_intact(sums.size() > 0 && sums.width() == entries);
  const mat shares(sums.sums(0), entries, sums.size());
  // With normal errors, two thirds of the fourth powers are noise.
  return arma::square(arma::sum(shares, 1)) /
         (arma::sum(arma::square(shares), 1) - 2 * pass.variance(totals) / 3);
}

// `clusters` has a column of scores for each, and is too large to copy at once.
void add_clusters(Dataset& data, const AssessedFit& fit, mat clusters, InfluenceSums& found) {
  const auto for_each_part = [&](const auto& use) {
    for (uword first = 0; first < clusters.n_cols; first += kBlockRows) {
      const arma::span part(first, std::min(clusters.n_cols, first + kBlockRows) - 1);
      use(part, mat(clusters.cols(part)));
    }
  };
  vec squares(clusters.n_rows, arma::fill::zeros);
  for_each_part([&](arma::span /*part*/, const mat& scores) {
    squares += arma::sum(arma::square(scores), 1);
  });
  if (data.law() != CountLaw::kPoisson) centre_in_strata(data, clusters);
  const mat products = clusters * clusters.t();
  const vec row_weights =
      fit.cluster_terms ? fit.cluster_terms->binned_weights(products.n_rows) : vec();
  if (const uvec binned = arma::find(row_weights > 0); !binned.is_empty()) {
    found.unresolved =
        binned(unresolved_entries(products(binned, binned) / square(row_weights.max())));
  }
  const Whitening& whitening = found.matching.emplace(products, squares);
  if (whitening.rank() == 0) return;
  found.cluster_shares.set_size(clusters.n_cols);
  const Tally& sizes = data.unit_counts().clusters();
  mat powers;
  for_each_part([&](arma::span part, const mat& scores) {
    found.cluster_shares(part) = whitening.shares(scores.t());
    const mat influence = arma::square(fit.influence->of_scores(scores));
    if (powers.is_empty()) powers.zeros(influence.n_rows, 4);
    mat scales(influence.n_cols, 2, arma::fill::ones);
    for (uword k = 0; k < scales.n_rows; ++k) scales(k, 1) /= sizes.entries()[part.a + k].amount;
    powers += arma::join_rows(influence * scales, arma::square(influence) * arma::square(scales));
  });
  if (fit.influence->fidelity() == Fidelity::kProxy) return;
  // Normal influences have a kurtosis of 3.
  vec counts = 3 * arma::square(powers.col(0)) / powers.col(2);
  const vec apart_from_size = 3 * arma::square(powers.col(1)) / powers.col(3);
  vec design_effects(counts.n_elem, arma::fill::ones);
  if (!fit.sums.row_variance.is_empty()) {
    counts(arma::find_nan(fit.sums.row_variance)).fill(kNaN);
    design_effects = powers.col(0) / fit.sums.row_variance;
  }
  found.effective_clusters = without_failed(counts, fit.failures);
  const uvec doubtful = doubtful_entries(sizes.amounts(), found.effective_clusters, design_effects);
  if (doubtful.is_empty()) return;
  const bool sampled = only_large_in_doubt(apart_from_size(doubtful), design_effects(doubtful));
  const vec by_rows = effective_by_rows(data, fit, counts.n_elem, sampled);
  for (const uword j : doubtful) found.effective_clusters[j] = std::fmin(counts[j], by_rows[j]);
}

InfluenceSums of_clusters(Dataset& data, ScorePass pass, bool partial, AssessedFit& fit) {
  const uword scores = pass.score_count();
  const double values = static_cast<double>(data.units()) * static_cast<double>(scores);
  pass.clusters = static_cast<uword>(data.units());
  const bool weighing = data.by_influence() && partial;
  // Importance is a share of the variance, which must then come first.
  if (weighing && pass.with_variance) run_pass(data, pass, fit);
  if (weighing) {
    pass.with_variance = false;
    pass.importance = {fit.influence, fit.sums.row_variance};
  }
  // A proxy cannot tell whether few clusters carry the variance, so it is summed only for the
  // draws.
  const bool wanted = fit.influence->fidelity() != Fidelity::kProxy ||
                      (data.by_influence() && (partial || fit.influence->matchable()));
  pass.by_label = wanted && scores <= kMostMatchedScores && values <= kMostClusterValues;
  Totals totals = run_pass(data, pass, fit);
  InfluenceSums found;
  if (!pass.by_label && !weighing) return found;
  const auto summed = [&](uword first, uword count) {
    return in_order(pass.label_sums(totals), first, count, data.unit_counts().clusters());
  };
  if (weighing) found.cluster_importance = summed(pass.by_label ? scores : 0, 1).t();
  if (pass.by_label) add_clusters(data, fit, summed(0, scores), found);
  return found;
}

// `strata` has a column of summed scores for each.
Whitening of_rows(const Dataset& data, const mat& products, mat strata) {
  strata.each_row() %= arma::sqrt(variance_factors(data) / data.resampled().replace(0, 1)).t();
  // Poisson counts keep no total, so their variance is about zero and not about the mean.
  if (data.law() == CountLaw::kPoisson) strata.zeros();
  return {arma::symmatu(products) - strata * strata.t(), products.diag()};
}

Tally excess_variances(const Dataset& data) {
  Tally excess;
  const vec factors = variance_factors(data);
  for (const uword h : uvec(arma::find(factors > 1))) {
    excess.add({data.unit_counts().strata().entries()[h].label, 0, 0, factors[h] - 1});
  }
  return excess;
}

}  // namespace

InfluenceSums sum_influence(Dataset& data, const Options& options, uword entries, bool partial,
                            AssessedFit& fit) {
  if (!fit.influence) return {};
  const bool exact = fit.influence->fidelity() == Fidelity::kExact;
  const Counting counting = data.counted() ? fit.counting : Counting::kRows;
  if (counting != Counting::kRows) fit.sums.products.reset();
  ScorePass pass = pass_for(fit, counting, entries);
  const uword scores = pass.score_count();
  bool matching = data.by_influence() && fit.influence->matchable() &&
                  can_match(options.usual_resamples(), scores);

  pass.with_variance = exact && (fit.sums.row_variance.is_empty() || counting != Counting::kRows);
  InfluenceSums found;
  if (data.schema().clustered) {
    found = of_clusters(data, pass, partial, fit);
    if (!matching) found.matching.reset();
    return found;
  }
  pass.excess = excess_variances(data);
  const bool known = !fit.sums.products.is_empty() && pass.excess.entries().empty();
  matching = matching && (known || scores <= kMostMultipliedScores);
  pass.with_products = matching && !known;
  pass.by_label = matching && (!known || data.schema().stratified);
  Totals totals = run_pass(data, pass, fit);
  if (!matching) return found;
  found.matching = of_rows(
      data, pass.with_products ? pass.products(totals) : fit.sums.products,
      pass.by_label ? in_order(pass.label_sums(totals), 0, scores, data.unit_counts().strata())
                    : mat(fit.sums.total));
  return found;
}

vec counted_variance(Dataset& data, const AssessedFit& fit) {
  ScorePass pass = pass_for(fit, fit.counting, fit.failures.size());
  pass.with_variance = true;
  Totals totals = data.reduce(std::make_shared<ScorePass>(pass));
  return without_failed(pass.variance(totals), fit.failures);
}

}  // namespace blb
