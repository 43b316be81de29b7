#include "engine/screening.h"

#include "quality/running_errors.h"
#include "sampling/stream.h"

namespace blb {
namespace {

// One unit in this many is raised, each in inverse proportion to its rank. That adds under a tenth
// to a subset.
constexpr uword kUnitsPerScreened = 60;

// For each row, its largest square over an entry's variance.
vec greatest_shares(const mat& effects, const vec& variance) {
  mat shares = arma::square(effects);
  shares.each_row() /= variance.t();
  shares(arma::find_nonfinite(shares)).zeros();
  return arma::max(shares, 1);
}

}  // namespace

Screened screen_subset(const SubsetFit& fit, const Subset& subset, uint64_t key) {
  const Units& units = subset.units;
  const vec center = units.whole_weights();
  // Half of a sampled unit's weight, and none of a certain one's.
  const vec step = arma::min(center, arma::round(units.excess / 2));
  const vec own = fit.resample(units.for_rows(center), false).values;
  mat signs(units.size(), kScreeningCalls - 1, arma::fill::none);
  mat changes(signs.n_cols, own.n_elem);
  Stream stream(key);
  for (double& sign : signs) sign = stream.below(2) == 0 ? 1 : -1;
  signs.rows(arma::find(step == 0)).zeros();
  for (uword k = 0; k < signs.n_cols; ++k) {
    const vec weights = units.for_rows(center + step % signs.col(k));
    changes.row(k) = (fit.resample(weights, false).values - own).t();
  }
  changes(arma::find_nonfinite(changes)).zeros();

  Screened found;
  found.variance = arma::mean(arma::square(changes), 0).t();
  const mat effects = signs * changes / static_cast<double>(signs.n_cols);
  uvec order;
  order = arma::stable_sort_index(greatest_shares(effects, found.variance), "descend");
  order.resize(units.size() / kUnitsPerScreened + 1);
  found.effects = effects.rows(order);
  for (const uword unit : order) {
    found.units.push_back(units.clustered() ? units.label[unit] : subset.rows.number(unit));
  }
  return found;
}

GroupSums screened_probabilities(const std::vector<Screened>& subsets, uword entries, int64_t b,
                                 int64_t n) {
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
  const auto most = static_cast<size_t>(std::min<int64_t>(b, n / int64_t{kUnitsPerScreened} + 1));
  const double certain = static_cast<double>(b) / kUnitsPerScreened;
  GroupSums probabilities;
  for (size_t rank = 1; rank <= std::min(most, ranked.size()); ++rank) {
    probabilities.add({ranked[rank - 1].second, 0, 0, certain / static_cast<double>(rank)});
  }
  probabilities.consolidate();
  return probabilities;
}

}  // namespace blb
