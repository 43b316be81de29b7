#include "parts/halves.h"

#include "results/running_errors.h"
#include "support/numeric.h"

namespace blb {
namespace {

constexpr uword kFewestPairs = 40;
constexpr uword kPairsForQuarters = 4;  // one partition in this many is also cut in four
// The variance is taken to fall as 1/n, unless it is this many standard errors from that.
constexpr double kRateMargin = 2;

uword pairs_for(uword count) { return std::max(kFewestPairs, (count + 1) / 2); }

// Each part less the mean of its partition, and then of its position, as Level does for strata.
mat gaps_within(mat values, uword parts) {
  for (uword j = 0; j < values.n_cols; ++j) {
    mat table(values.colptr(j), parts, values.n_rows / parts, false, true);
    table.each_row() -= arma::mean(table, 0);
    table.each_col() -= ColumnMoments(table.t()).mean;
  }
  return values;
}

}  // namespace

size_t sets_for_halves(uword count) {
  return 2 * pairs_for(count) + 4 * (pairs_for(count) / kPairsForQuarters);
}

Replicates replicates_from_halves(Partitions& partitions, size_t units, uword count,
                                  bool studentize) {
  const uword pairs = pairs_for(count);
  mat gaps = gaps_within(partitions.evaluate(2, 0, pairs).values, 2);
  const ColumnMoments halves(gaps);
  const ColumnMoments quarters(
      gaps_within(partitions.evaluate(4, 0, pairs / kPairsForQuarters).values, 4));
  Replicates found;
  found.noise = 1 / arma::sqrt(halves.count);
  for (uword j = 0; j < gaps.n_cols; ++j) {
    // 1 if the variance falls as 1/n.
    const double slowness = 3 * square(halves.errors()[j] / quarters.errors()[j]);
    const double chance = std::sqrt(4 / halves.count[j] + 8 / (3 * quarters.count[j]));
    if (!std::isfinite(slowness) || std::abs(std::log(slowness)) <= kRateMargin * chance) continue;
    gaps.col(j) *= std::sqrt(slowness);
    found.noise[j] = std::hypot(found.noise[j], chance / 2);
  }
  found.deviations = gaps.head_rows(count);
  if (studentize) found.studentized = found.deviations;
  found.acceleration.zeros(gaps.n_cols);
  found.effective_units = filled(gaps.n_cols, static_cast<double>(units));
  return found;
}

}  // namespace blb
