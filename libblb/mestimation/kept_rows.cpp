#include "mestimation/kept_rows.h"

namespace blb {

mat KeptRows::row_counts(const mat& counts) const {
  mat of_rows(weights_.n_elem, counts.n_cols, arma::fill::none);
  for (uword k = 0; k < counts.n_cols; ++k) {
    for (uword unit = 0, row = 0; unit < counts.n_rows; ++unit) {
      for (; row < clusters_.row_end[unit]; ++row)
        of_rows.at(row, k) = counts.at(unit, k) * weights_[row];
    }
  }
  return of_rows;
}

ResampleFits KeptRows::fit_with(const Kernels& rows, const mat& counts, const mat& sums) const {
  const FullRoot& root = terms_.root();
  const PackedTerms& packed = terms_.packed;
  const mat beyond_rows = sums - sums_ * counts;
  const mat at_root = sums.head_rows(packed.size).eval().each_col() - terms_.penalty();
  ResampleFits fits(root.failures, counts.n_cols);
  std::vector<Anchor> anchors;
  std::vector<Divisor> kept;
  std::vector<uword> started;
  vec step;
  for (uword k = 0; k < counts.n_cols; ++k) {
    monitor_.check();
    anchors.push_back({root.parameters, -packed.scores(beyond_rows.colptr(k)),
                       packed.jacobian(beyond_rows.colptr(k))});
    if (!kept.emplace_back(rows.start(k, step, fits.failures[k]))) continue;
    fits.steps.col(k) = step;
    started.push_back(k);
  }
  const auto updates = [&](const mat& steps, const uvec& resamples) {
    mat changes = rows.changes(steps, resamples, fits.flops);
    for (uword i = 0; i < resamples.n_elem; ++i) {
      const uword k = resamples[i];
      changes.col(i) =
          kept[k](at_root.col(k) + changes.col(i) - anchors[k].jacobian * steps.col(i));
    }
    return changes;
  };
  const auto alone = [&](uword k) {
    rows.solve(k, anchors[k], step, fits.failures[k]);
    fits.steps.col(k) = step;
  };
  chord({terms_.basis(), errors_, updates, alone}, started, fits);
  return fits;
}

void KeptRows::add_curving(const vec& counts, const vec& step, mat& jacobian, mat& scores) const {
  jacobian -= terms_.packed.jacobian(vec(sums_ * counts).memptr());
  scores -= terms_.packed.scores_after(sums_, step);
  add_at(terms_.root().parameters + step, row_counts(counts), jacobian, scores);
}

}  // namespace blb
