#include "estimators/glm/clusters/remainders.h"

#include "estimators/glm/family.h"
#include "estimators/glm/influence.h"

namespace blb {

void evaluate_at_root(const GlmStartingPoint& full, const Block& block, GlmBuffers& work) {
  evaluate_rows(full.model, block, full.root.value().parameters, work);
  flatten_edge_rows(full.model, block, work);
}

vec reach(const GlmStartingPoint& full, const Snapshots& snapshots, const Block& block,
          vec& predictor_variance) {
  mat directions;
  predictor_variance =
      influence_directions(full.model.basis, block, full.root.value().inverse, directions);
  return largest_squares(directions, snapshots.precision);
}

mat remainders(const GlmModel& model, const Block& block, const GlmBuffers& at, const mat& steps) {
  const uword rows = block.rows();
  const Kernels& kernel = kernels();
  const Likelihood likelihood = likelihood_of(model.spec);
  const CentredRows centred{block.response.memptr(), block.weight.memptr(), at.eta.memptr(),
                            at.residual.memptr(),    at.score.memptr(),     at.fisher.memptr()};
  const vec once = filled(rows, 1);
  mat moves;
  block.multiply(steps, moves);
  mat found = moves;
  for (uword k = 0; k < steps.n_cols; ++k) {
    kernel.score_changes(likelihood, rows, centred, once.memptr(), found.colptr(k));
    kernel.multiply_add(rows, at.curvature.memptr(), moves.colptr(k), found.colptr(k));
  }
  if (!kernel.all_finite(found.n_elem, found.memptr())) found(arma::find_nonfinite(found)).zeros();
  return found;
}

void add_remainders(const Block& block, const mat& values, const RowTargets& targets,
                    uword offset) {
  const mat rows = values.t();
  for (uword i = 0; i < block.rows(); ++i) {
    block.add_row(i, rows.colptr(i), kSnapshots, targets[i] + offset);
  }
}

}  // namespace blb
