#include "resampling/probing.h"

#include "results/running_errors.h"
#include "sampling/stream.h"

namespace blb {
namespace {

// With the default s that is 40 in all, which find a mean square to about a quarter.
constexpr uword kRoughnessProbes = 2;

// Pairs of opposite changes, which find a mean square to about a half.
constexpr uword kLoneProbes = 8;
// A unit gets 1 copy or this many, at random, in each of a few trials.
constexpr uword kManyCopies = 5;
constexpr uword kCopyTrials = 4;
// The trials take a third of the subset, so that its copies are no more than the whole, but as many
// rows as most estimators need and no more than show the difference well.
constexpr uword kUsualProbedRows = 200;
constexpr uword kMostProbedRows = 4000;
constexpr uword kFewestProbedRows = 30;
// A difference counts from this many times that which another order of the rows makes. A random
// estimator passes it by chance once in 500.
constexpr double kOrderMargin = 6;
constexpr double kRoundedShare = 1e-8;

// The rows of every few units, and the number of each one's unit among those.
std::pair<std::vector<uword>, std::vector<uword>> probed_rows(const Units& units) {
  const uword wanted = std::clamp(units.rows() / 3, kUsualProbedRows, kMostProbedRows);
  const uword step = (units.rows() - 1) / wanted + 1;
  std::vector<uword> rows;
  std::vector<uword> unit_of;
  for (uword unit = 0; unit < units.size(); unit += step) {
    const uword begin = units.clustered() ? units.row_begin(unit) : unit;
    const uword end = units.clustered() ? units.row_end[unit] : unit + 1;
    for (uword row = begin; row < std::min(end, begin + wanted); ++row) {
      rows.push_back(row);
      unit_of.push_back(unit / step);
    }
  }
  return {rows, unit_of};
}

vec root_mean_square(const mat& values) { return arma::sqrt(arma::mean(arma::square(values), 1)); }

vec compare_with_copies(const Estimator& estimator, const Subset& subset, Monitor& monitor,
                        uint64_t key) {
  const auto [rows, unit_of] = probed_rows(subset.units);
  if (rows.size() < kFewestProbedRows) return {};
  const auto estimates = [&](const std::vector<uword>& picked, const mat& weights) {
    const Subset part{subset.rows.pick(picked),
                      Units::equal(picked.size(), static_cast<double>(picked.size()))};
    SubsetData data{part, monitor};
    data.trial = true;
    return estimator.fit_subset(data)->resample(weights, false).values;
  };
  mat weights(rows.size(), kCopyTrials);
  mat repeated;
  for (uword trial = 0; trial < kCopyTrials; ++trial) {
    std::vector<uword> copies;
    for (uword i = 0; i < rows.size(); ++i) {
      const uword count = combine(combine(key, trial), unit_of[i]) % 2 == 0 ? 1 : kManyCopies;
      weights(i, trial) = static_cast<double>(count);
      copies.insert(copies.end(), count, rows[i]);
    }
    repeated.insert_cols(trial, estimates(copies, filled(copies.size(), 1)));
  }
  const mat weighted = estimates(rows, weights);
  const mat reordered = estimates({rows.rbegin(), rows.rend()}, arma::flipud(weights));
  const vec noise = kOrderMargin * root_mean_square(weighted - reordered) +
                    kRoundedShare * root_mean_square(repeated);
  // A constant gap, as Efron's rule for ties leaves, does not change a standard error.
  vec gap = ColumnMoments((weighted - repeated).t()).errors();
  // Copies of a cluster's rows are not copies of the cluster, so an estimator that groups by
  // cluster may differ rightly. One that also changes with the sum of the weights is suspect.
  if (subset.units.clustered()) {
    const vec change = root_mean_square(weighted - estimates(rows, 2 * weights));
    gap(arma::find(change <= noise)).zeros();
  }
  gap -= noise;
  gap(arma::find(gap <= 0)).fill(kNaN);
  return gap / ColumnMoments(repeated.t()).errors();
}

}  // namespace

// Opposite changes of the sampled units' weights, as large as a resample's, cancel in a smooth
// estimator. What is left is of the size of its jumps.
vec probe_roughness(const SubsetFit& fit, const Units& units, const vec& own, uint64_t key) {
  const vec center = units.whole_weights();
  Stream stream(key);
  ColumnMoments squares(own.n_elem);
  for (uword probe = 0; probe < kRoughnessProbes; ++probe) {
    vec step = arma::min(center, arma::round(arma::sqrt(units.excess)));
    for (double& change : step) change *= stream.below(2) == 0 ? 1 : -1;
    step = units.within_strata(step, center);
    const mat weights =
        arma::join_rows(units.for_rows(center + step), units.for_rows(center - step));
    squares.add(arma::square(arma::mean(fit.resample(weights, false).values, 1) - own).t());
  }
  return squares.means();
}

bool has_lone_units(const Units& units) {
  return std::any_of(units.strata.begin(), units.strata.end(),
                     [](const Units::Stratum& stratum) { return stratum.total == 1; });
}

// Influence would not do: it is zero for a unit that the estimate fits exactly.
vec probe_lone_units(const SubsetFit& fit, const Units& units, uword entries, uint64_t key) try {
  const vec center = units.whole_weights();
  const vec own = fit.resample(units.for_rows(center), false).values;
  Stream stream(key);
  vec squares(entries, arma::fill::zeros);
  for (uword probe = 0; probe < kLoneProbes; ++probe) {
    vec step(center.n_elem, arma::fill::zeros);
    for (const Units::Stratum& stratum : units.strata) {
      if (stratum.total == 1) step[stratum.begin] = stream.below(2) == 0 ? 1 : -1;
    }
    const mat weights =
        arma::join_rows(units.for_rows(center + step), units.for_rows(center - step));
    squares += arma::mean(arma::square(fit.resample(weights, false).values.each_col() - own), 1);
  }
  return squares.replace(kNaN, kInfinity) / kLoneProbes;
} catch (const Error& error) {
  if (error.fault() != Fault::kCallback) throw;
  return filled(entries, kInfinity);
}

vec probe_copies(const Estimator& estimator, const Subset& subset, Monitor& monitor, uint64_t key) {
  try {
    return compare_with_copies(estimator, subset, monitor, key);
  } catch (const Error& error) {
    // It has worked on the whole subset, so it is these fewer or repeated rows that it cannot take.
    if (error.fault() != Fault::kCallback) throw;
    return {};
  }
}

}  // namespace blb
