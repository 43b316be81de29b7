#include "mestimation/matching.h"

#include "results/measures.h"

namespace blb {
namespace {

// With fewer for each score, fitting the regression adds over 8% to the variance that it leaves.
constexpr double kResamplesPerScore = 4;
// Chance keeps a variance within a factor of 4 even then. Beyond this one the scores are rounding
// errors, or the subsets lack the direction, which the checks on b report.
constexpr double kLargestMismatch = 10;

}  // namespace

bool can_match(double resamples, uword scores) {
  return resamples >= kResamplesPerScore * static_cast<double>(scores + 1);
}

void match(const Whitening& whitening, bool paired, Result& result) {
  for (const SubsetResult& subset : result.subsets) {
    require_intact(subset.controls.n_cols == whitening.scores());
  }
  const mat sums = whitening(stacked(result, &SubsetResult::controls));
  const mat spread = whitening(centred(result, &SubsetResult::controls));
  for (SubsetResult& subset : result.subsets) subset.controls.reset();
  const uword freedom = sums.n_rows - (result.pooled() ? 1 : result.subsets.size());
  vec variances;
  mat axes;
  if (sums.is_empty() || !sums.is_finite() ||
      !can_match(static_cast<double>(freedom), sums.n_cols) ||
      !arma::eig_sym(variances, axes, mat(spread.t() * spread))) {
    return;
  }
  const uvec kept = arma::find(variances > 1 / kLargestMismatch && variances < kLargestMismatch);
  axes = axes.cols(kept);
  const mat found = sums * axes;
  mat controls = found.each_row() - arma::mean(found, 0);
  controls.each_row() /= arma::sqrt(variances(kept)).t();
  mat slopes = axes.t() * (spread.t() * centred(result, &SubsetResult::deviations));
  slopes.each_col() /= variances(kept);
  const mat shifts = (controls - found) * slopes;

  uword first = 0;
  for (SubsetResult& subset : result.subsets) {
    const arma::span own(first, first + subset.deviations.n_rows - 1);
    first += subset.deviations.n_rows;
    if (paired && !subset.studentized.is_empty()) {
      mat ratios = subset.studentized / subset.deviations;
      ratios(arma::find(subset.deviations == 0)).ones();
      subset.studentized += ratios % shifts.rows(own.a, own.b);
    }
    subset.deviations += shifts.rows(own.a, own.b);
    if (!kept.is_empty()) subset.controls = controls.rows(own.a, own.b);
  }
}

}  // namespace blb
