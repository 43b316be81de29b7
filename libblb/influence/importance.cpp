#include "influence/importance.h"

namespace blb {

vec Importance::of_single(const Block& block, Workspace& work) const {
  vec own = influence->importance(block, variance, work);
  if (contrasts.rank() == 0) return own;
  const mat scores = influence->scores_or_influence(block, work);
  require_intact(scores.n_cols == contrasts.scores());
  return arma::max(own, of_contrasts * contrasts.shares(scores));
}

vec Importance::of(const Block& block, Workspace& work) const {
  if (counting == Counting::kRows) return of_single(block, work);
  vec sum(block.rows(), arma::fill::zeros);
  if (influence->fidelity() == Fidelity::kExact) {
    for_each_observation(block, counting, [&](const Block& single, const vec& counts) {
      vec each = of_single(single, work);
      each(arma::find(counts == 0)).zeros();
      sum += counts % each;
    });
  } else {
    sum = influence->importance(block, variance, work);
  }
  return arma::max(sum, of_a_count * block.weight);
}

void Importance::validate(const Schema& schema) const {
  require_intact(influence != nullptr && counting <= Counting::kTrials);
  influence->validate(schema, variance.n_elem);
}

}  // namespace blb
