#include "resampling/screening.h"

#include "linalg/cholesky.h"
#include "results/running_errors.h"
#include "results/subset_checks.h"
#include "sampling/stream.h"

namespace blb {
namespace {

// The share of units that are raised, each in inverse proportion to its rank, for each call on a
// subset. That adds under a tenth to a subset after the fewest calls; more calls rank them better.
constexpr double kRaisedPerCall = 1.0 / 780;
// Beyond the fewest, each of this many calls lets one more unit be told from the others.
constexpr int64_t kCallsPerPursued = 3;
// Chance is allowed this many of its own standard deviations, and more for many entries.
constexpr double kChanceDeviations = 1.5;

double raised(int64_t units, int64_t calls) {
  return kRaisedPerCall * static_cast<double>(calls * units);
}

// For each row, its largest square over an entry's variance.
vec greatest_shares(const mat& effects, const vec& variance) {
  mat shares = arma::square(effects);
  shares.each_row() /= variance.t();
  shares(arma::find_nonfinite(shares)).zeros();
  return arma::max(shares, 1);
}

// Orthogonal matching pursuit: the `count` units that explain most of an entry's changes are fitted
// together, so that they do not hide each other. The rest get their effects on what is left.
vec pursued_effects(const mat& signs, const vec& changes, uword count) {
  const auto calls = static_cast<double>(changes.n_elem);
  vec effects = signs * changes / calls;
  uvec chosen;
  vec fitted;
  while (chosen.n_elem < count && !effects.is_zero()) {
    chosen = arma::join_cols(chosen, uvec{arma::index_max(arma::abs(effects))});
    const mat rows = signs.rows(chosen);
    fitted = Cholesky(rows * rows.t(), filled(chosen.n_elem, calls)).solve(rows * changes);
    effects = signs * (changes - rows.t() * fitted) / calls;
    effects(chosen).zeros();
  }
  effects(chosen) = fitted;
  return effects;
}

}  // namespace

Screened screen_subset(const SubsetFit& fit, const Subset& subset, int64_t calls, uint64_t key) {
  const Units& units = subset.units;
  const vec center = units.whole_weights();
  // Half of a sampled unit's weight, and none of a certain one's.
  const vec step = arma::min(center, arma::round(units.excess / 2));
  const vec own = fit.resample(units.for_rows(center), false).values;
  mat signs(units.size(), calls - 1, arma::fill::none);
  mat changes(signs.n_cols, own.n_elem);
  Stream stream(key);
  for (double& sign : signs) sign = stream.below(2) == 0 ? 1 : -1;
  signs.rows(arma::find(step == 0)).zeros();
  for (uword k = 0; k < signs.n_cols; ++k) {
    const vec weights = units.for_rows(center + units.within_strata(step % signs.col(k), center));
    changes.row(k) = (fit.resample(weights, false).values - own).t();
  }
  changes(arma::find_nonfinite(changes)).zeros();

  Screened found;
  found.variance = arma::mean(arma::square(changes), 0).t();
  const uword pursued = (calls - kFewestScreeningCalls) / kCallsPerPursued;
  mat effects(units.size(), own.n_elem, arma::fill::none);
  for (uword j = 0; j < own.n_elem; ++j) {
    effects.col(j) = pursued_effects(signs, changes.col(j), pursued);
  }
  uvec order;
  order = arma::stable_sort_index(greatest_shares(effects, found.variance), "descend");
  order.resize(static_cast<uword>(raised(static_cast<int64_t>(units.size()), calls)) + 1);
  found.effects = effects.rows(order);
  for (const uword unit : order) {
    found.units.push_back(units.clustered() ? units.label[unit] : subset.rows.number(unit));
  }
  return found;
}

bool variances_disagree(const std::vector<Screened>& subsets) {
  ColumnMoments errors(subsets.front().variance.n_elem);
  for (const Screened& subset : subsets) errors.add(arma::sqrt(subset.variance).t());
  const double margin =
      kChanceDeviations + std::sqrt(2 * std::log(static_cast<double>(errors.mean.n_elem)));
  const vec chance = (1 + margin * arma::sqrt(2 / (errors.count - 1))) /
                     (2 * static_cast<double>(kFewestScreeningCalls - 1));
  return arma::any(arma::square(errors.errors() / errors.means()) >
                   square(kSpreadWorthScreening) + chance);
}

Tally screened_probabilities(const std::vector<Screened>& subsets, uword entries, int64_t calls,
                             int64_t b, int64_t n) {
  ColumnMoments variances(entries);
  for (const Screened& subset : subsets) {
    require_intact(subset.variance.n_elem == entries &&
                   arma::size(subset.effects) == arma::size(subset.units.size(), entries));
    variances.add(subset.variance.t());
  }
  std::vector<std::pair<double, int64_t>> ranked;
  for (const Screened& subset : subsets) {
    const vec shares = greatest_shares(subset.effects, variances.mean);
    for (uword i = 0; i < shares.n_elem; ++i) {
      if (shares[i] > 0) ranked.emplace_back(-shares[i], subset.units[i]);
    }
  }
  std::sort(ranked.begin(), ranked.end());
  // The list travels with every plan, so it is kept to the size of a subset.
  const auto most = static_cast<size_t>(std::min(static_cast<double>(b), raised(n, calls) + 1));
  const double certain = raised(b, calls);
  Tally probabilities;
  for (size_t rank = 1; rank <= std::min(most, ranked.size()); ++rank) {
    probabilities.add({ranked[rank - 1].second, 0, 0, certain / static_cast<double>(rank)});
  }
  probabilities.sort();
  return probabilities;
}

}  // namespace blb
