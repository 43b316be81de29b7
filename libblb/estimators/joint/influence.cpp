#include "estimators/joint/influence.h"

namespace blb {

mat JointInfluence::of(const Block& block, Workspace& work) const {
  mat all;
  for (const Part& part : parts) {
    const Block& seen = part.reading.apply(table, block, work);
    all = arma::join_rows(all, part.importance.influence->of(seen, work));
  }
  return all;
}

Fidelity JointInfluence::fidelity() const {
  Fidelity least = Fidelity::kExact;
  for (const Part& part : parts) least = std::max(least, part.importance.influence->fidelity());
  return least;
}

vec JointInfluence::importance(const Block& block, const vec& variance, Workspace& work) const {
  vec highest(block.rows(), arma::fill::zeros);
  uword first = 0;
  for (const Part& part : parts) {
    const Block& seen = part.reading.apply(table, block, work);
    const vec own = variance.is_empty()
                        ? part.importance.of(seen, work)
                        : part.importance.influence->importance(
                              seen, variance.subvec(first, first + part.entries - 1), work);
    highest = arma::max(highest, part.factor * own);
    first += part.entries;
  }
  return highest;
}

ImportanceScale JointInfluence::importance_scale(int64_t b, uword /*rank*/) const {
  const double factor = static_cast<double>(b) / usual_b;
  return {factor, factor * added_units};
}

void JointInfluence::validate(const Schema& schema, uword entries) const {
  table.validate();
  table.require_same(schema);
  uword sum = 0;
  for (const Part& part : parts) {
    const Influence* own = part.importance.influence.get();
    require_intact(own != nullptr && typeid(*own) != typeid(*this) && part.entries > 0 &&
                   part.entries <= kMaxColumns && part.importance.counting <= Counting::kTrials);
    own->validate(part.reading.schema(table), part.entries);
    sum += part.entries;
  }
  require_intact(sum > 0 && (entries == 0 || entries == sum));
}

}  // namespace blb
