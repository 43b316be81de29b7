#include "estimation/subset_fit.h"

namespace blb {

Reducer reducer_over(const Schema& schema, const Blocks& blocks, const vec& counts,
                     Monitor& monitor) {
  return {[&](const std::shared_ptr<const Pass>& pass) {
    Totals totals;
    Workspace work;
    uword first = 0;
    for (Block block : blocks) {
      monitor.check();
      block.weight %= counts.subvec(first, first + block.rows() - 1);
      pass->add({schema, block, 0}, totals, work);
      first += block.rows();
    }
    return totals;
  }};
}

std::optional<Asymptotics> SubsetFit::asymptotics() const {
  if (data_.influence == nullptr || data_.influence->fidelity() == Fidelity::kProxy)
    return std::nullopt;
  const vec counts = data_.row_weights();
  const vec ones = filled(kBlockRows, 1);
  Workspace work;
  std::optional<Sandwich> sandwich;
  data_.for_each_block([&](const Block& block, uword first) {
    const mat influence = data_.influence->of(block, work);
    if (!sandwich) sandwich.emplace(data_.subset.units, influence.n_cols);
    sandwich->add(influence, ones.memptr(), counts.memptr() + first);
  });
  Asymptotics found = sandwich.value().finish();
  // Studentizing divides it by the resamples' own, so both must be found in the same way.
  found.error.reset();
  return found;
}

mat SubsetFit::score_sums(const mat& counts) const {
  const mat changes = counts.each_col() - data_.row_weights();
  Workspace work;
  mat sums;
  data_.for_each_block([&](const Block& block, uword first) {
    const mat scores = data_.influence->scores_or_influence(block, work);
    if (first == 0) sums.zeros(scores.n_cols, counts.n_cols);
    sums += scores.t() * changes.rows(first, first + block.rows() - 1);
  });
  return sums;
}

uword SubsetFit::affordable_bundle() const {
  constexpr uword kMostCounts = 8000000;  // 64 MB for each thread
  return std::clamp<uword>(
      kMostCounts / std::max(data_.subset.rows.size(), data_.subset.units.rows()), 1,
      bundle_size());
}

}  // namespace blb
