#include "influence/importance.h"

namespace blb {

vec Importance::of(const Block& block, Workspace& work, const RowScreen& screen) const {
  if (counting == Counting::kRows) return influence->importance(block, variance, screen, work);
  vec sum(block.rows(), arma::fill::zeros);
  if (influence->fidelity() == Fidelity::kExact) {
    for_each_observation(block, counting, [&](const Block& single, const vec& counts) {
      vec each = influence->importance(single, variance, nullptr, work);
      each(arma::find(counts == 0)).zeros();
      sum += counts % each;
    });
  } else {
    sum = influence->importance(block, variance, nullptr, work);
  }
  return arma::max(sum, of_a_count * block.weight);
}

void Importance::validate(const Schema& schema) const {
  require_intact(influence != nullptr && counting <= Counting::kTrials);
  influence->validate(schema, variance.n_elem);
}

}  // namespace blb
