#include "estimators/glm/resamples/gradients.h"

#include <numeric>

#include "estimators/glm/family.h"

namespace blb {

ResampleGradients::ResampleGradients(const GlmRows& rows, vec parameters, RowValues values)
    : rows_(rows), parameters_(std::move(parameters)), values_(std::move(values)) {
  if (SinglePrecisionChanges::suit(rows) && rows.shortcuts().take(Shortcut::kSinglePrecision)) {
    singles_.emplace(rows, values_);
  }
}

double ResampleGradients::product_flops(uword rows, uword resamples) const {
  return 2.0 * static_cast<double>(rows * rows_.blocks.front().dense.n_cols * resamples);
}

mat ResampleGradients::at_solution(const mat& counts, const vec& score, double& flops) const {
  mat gradients = rows_.gradients(counts, score);
  flops += product_flops(rows_.size(), counts.n_cols);
  if (rows_.model.spec.ridge > 0) gradients.each_col() -= rows_.model.penalty_times(parameters_);

  return gradients;
}

mat ResampleGradients::change(const mat& steps, const mat& counts, const uvec& resamples,
                              Precision precision, double& flops) const {
  mat changes(arma::size(steps), arma::fill::zeros);
  if (steps.is_zero()) return changes;
  std::vector<uword> left;
  if (singles_ && precision == Precision::kSingleIfFaster) {
    changes = singles_->sum(steps, counts, resamples, left);
    flops += product_flops(rows_.size(), resamples.n_elem);
  } else {
    left.resize(rows_.blocks.size());
    std::iota(left.begin(), left.end(), 0);
  }

  const Likelihood likelihood = likelihood_of(rows_.model.spec);
  mat tile;
  for (const uword number : left) {
    rows_.monitor->check();
    const Block& block = rows_.blocks[number];
    const uword first = number * kBlockRows;
    block.multiply(steps, tile);
    const CentredRows centred{block.response.memptr(), block.weight.memptr(),
                              &values_.eta[first],     &values_.residual[first],
                              &values_.score[first],   &values_.fisher[first]};
    for (uword k = 0; k < resamples.n_elem; ++k) {
      kernels().score_changes(likelihood, block.rows(), centred,
                              counts.colptr(resamples[k]) + first, tile.colptr(k));
    }
    block.add_transposed(tile, changes);
    flops += 2 * product_flops(block.rows(), resamples.n_elem);
  }
  if (rows_.model.spec.ridge > 0) changes -= rows_.model.penalty_times(steps);

  return changes;
}

}  // namespace blb
