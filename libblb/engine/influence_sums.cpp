#include "engine/influence_sums.h"

#include "influence/score_pass.h"
#include "quality/matching.h"

namespace blb {
namespace {

// With more scores, the products of every row's would cost more than the resamples.
constexpr uword kMostMultipliedScores = 128;
// The scores of all clusters are held a few times over, and this many take 128 MB.
constexpr double kMostClusterValues = 0x1p24;
constexpr uword kMostClusterScores = 512;  // enough to match at the default s and r

ScorePass pass_for(const FullFit& fit, Counting counting, uword entries) {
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

// A column for each of the labels, which must be those of `sums`.
mat in_order(const LabelSums& sums, const GroupSums& labels) {
  mat columns(sums.width(), std::max<uword>(1, labels.entries().size()));
  require_intact(sums.size() == columns.n_cols);
  for (uword k = 0; k < sums.size(); ++k) {
    const uword column = labels.entries().empty() ? 0 : labels.index_of(sums.label(k));
    std::copy_n(sums.sums(k), sums.width(), columns.colptr(column));
  }
  return columns;
}

void centre_in_strata(const UnitCounts& units, const vec& sizes, mat& clusters) {
  uvec stratum(clusters.n_cols, arma::fill::zeros);
  mat means(clusters.n_rows, sizes.n_elem, arma::fill::zeros);
  for (uword k = 0; k < clusters.n_cols; ++k) {
    if (sizes.n_elem > 1)
      stratum[k] = units.strata().index_of(units.clusters().entries()[k].stratum);
    means.col(stratum[k]) += clusters.col(k) / sizes[stratum[k]];
  }
  for (uword k = 0; k < clusters.n_cols; ++k) clusters.col(k) -= means.col(stratum[k]);
}

// Normal influences have a kurtosis of 3. NaN for an entry without a variance.
vec effective_clusters(const FullFit& fit, const mat& clusters) {
  if (fit.influence->fidelity() == Fidelity::kProxy) return {};
  const mat squares = arma::square(fit.influence->of_scores(clusters));
  vec counts = 3 * arma::square(arma::sum(squares, 1)) / arma::sum(arma::square(squares), 1);
  if (!fit.row_variance.is_empty()) counts(arma::find_nan(fit.row_variance)).fill(kNaN);
  return without_failed(counts, fit.failures);
}

InfluenceSums of_clusters(const Dataset& data, const Options& options, const FullFit& fit,
                          const LabelSums& sums) {
  const UnitCounts& units = data.unit_counts();
  mat clusters = in_order(sums, units.clusters());
  const vec squares = arma::sum(arma::square(clusters), 1);
  if (!options.poisson_counts) centre_in_strata(units, data.resampled(), clusters);
  InfluenceSums found{
      Whitening(clusters * clusters.t(), squares), {}, effective_clusters(fit, clusters)};
  if (found.matching->rank() == 0) return found;
  const vec shares = arma::mean(arma::square((*found.matching)(clusters.t())), 1);
  for (uword k = 0; k < shares.n_elem; ++k) {
    found.cluster_shares.add({units.clusters().entries()[k].label, 0, 0, shares[k]});
  }
  return found;
}

// `strata` has a column of summed scores for each.
Whitening of_rows(const Dataset& data, const Options& options, const mat& products, mat strata) {
  vec sizes = data.resampled();
  strata.each_row() /= arma::sqrt(sizes.replace(0, 1)).t();
  // Poisson counts keep no total, so their variance is about zero and not about the mean.
  if (options.poisson_counts) strata.zeros();
  return {arma::symmatu(products) - strata * strata.t(), products.diag()};
}

}  // namespace

InfluenceSums sum_influence(Dataset& data, const Options& options, uword entries, bool partial,
                            FullFit& fit) {
  if (!fit.influence) return {};
  const bool exact = fit.influence->fidelity() == Fidelity::kExact;
  const Counting counting = data.counted() ? fit.counting : Counting::kRows;
  if (counting != Counting::kRows) fit.score_products.reset();
  ScorePass pass = pass_for(fit, counting, entries);
  const uword scores = pass.score_count();
  bool matching = data.by_influence() && exact && can_match(options.usual_resamples(), scores);

  pass.with_variance = exact && (fit.row_variance.is_empty() || counting != Counting::kRows);
  if (data.schema().clustered) {
    const double values = static_cast<double>(data.units()) * static_cast<double>(scores);
    pass.with_groups = data.by_influence() && (exact || partial) && scores <= kMostClusterScores &&
                       values <= kMostClusterValues;
    matching = matching && pass.with_groups;
  } else {
    const bool known = !fit.score_products.is_empty();
    matching = matching && (known || scores <= kMostMultipliedScores);
    pass.with_products = matching && !known;
    pass.with_groups = matching && (!known || data.schema().stratified);
  }
  Totals totals = pass.with_variance || pass.with_groups
                      ? data.reduce(std::make_shared<ScorePass>(pass))
                      : Totals();
  if (pass.with_variance) fit.row_variance = without_failed(pass.variance(totals), fit.failures);

  InfluenceSums found;
  if (data.schema().clustered && pass.with_groups) {
    found = of_clusters(data, options, fit, pass.groups(totals));
  } else if (matching) {
    found.matching =
        of_rows(data, options, pass.with_products ? pass.products(totals) : fit.score_products,
                pass.with_groups ? in_order(pass.groups(totals), data.unit_counts().strata())
                                 : mat(fit.score_total));
  }
  if (!matching) found.matching.reset();
  return found;
}

vec counted_variance(Dataset& data, const FullFit& fit) {
  ScorePass pass = pass_for(fit, fit.counting, fit.failures.size());
  pass.with_variance = true;
  Totals totals = data.reduce(std::make_shared<ScorePass>(pass));
  return without_failed(pass.variance(totals), fit.failures);
}

}  // namespace blb
