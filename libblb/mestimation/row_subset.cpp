#include "mestimation/row_subset.h"

#include <numeric>

namespace blb {

mat RowSubset::anchored(mat sums) const {
  if (anchor_) sums.each_col() -= anchor_->pull(centre_);
  return sums;
}

RowSubset::Divide RowSubset::start(const mat& counts, std::vector<uword>& started,
                                   ResampleFits& fits) const {
  fits.sums = anchored(sums(counts, fits.flops));
  fits.steps = inverse_ * fits.sums;
  started.resize(counts.n_cols);
  std::iota(started.begin(), started.end(), 0);
  return [this](const mat& sums, const uvec& /*resamples*/) -> mat { return inverse_ * sums; };
}

void RowSubset::fit_alone(const double* counts, uword k, ResampleFits& fits) const {
  vec step;
  if (!solve(counts, anchor(), step, fits.failures[k]) && anchor_) {
    // The anchor's Jacobian may be negative in some direction, and outweigh a resample's.
    const Anchor flat{centre_, anchor_->pull(centre_), arma::zeros(arma::size(inverse_))};
    solve(counts, &flat, step, fits.failures[k]);
  }
  fits.steps.col(k) = step;
}

ResampleFits RowSubset::fit(const mat& counts, bool with_errors) const {
  ResampleFits fits(failures_, counts.n_cols);
  if (inverse_.is_empty()) return fits;
  std::vector<uword> started;
  const Divide divide = start(counts, started, fits);
  const auto updates = [&](const mat& steps, const uvec& resamples) {
    mat change = changes(steps, counts, resamples, fits.flops);
    if (anchor_) change -= anchor_->jacobian * steps;
    return divide(fits.sums.cols(resamples) + change, resamples);
  };
  const auto alone = [&](uword k) { fit_alone(counts.colptr(k), k, fits); };
  if (!linear_) chord({basis(), step_errors_, updates, alone, contraction_}, started, fits);
  if (with_errors) fits.errors.set_size(arma::size(fits.steps));
  for (uword k = 0; k < fits.errors.n_cols; ++k) {
    fits.errors.col(k) = standard_errors(centre_ + fits.steps.col(k), counts.col(k));
  }
  return fits;
}

}  // namespace blb
