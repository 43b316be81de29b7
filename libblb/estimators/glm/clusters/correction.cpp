#include "estimators/glm/clusters/correction.h"

#include "linalg/products.h"

namespace blb {

SnapshotCorrection::SnapshotCorrection(const GlmTerms& terms, const SummedSubset& summed,
                                       const GlmRows& rows, const Units& clusters,
                                       const vec& weights)
    : rows_(rows), missed_(summed.sums.tail_rows(terms.width() - terms.packed.width())) {
  unsampled_ = summed.total.tail(missed_.n_rows) - missed_ * clusters.weight;
  const Snapshots& snapshots = terms.snapshots.value();
  const vec expected = clusters.for_rows(clusters.weight) % weights;
  mat products(kSnapshots, kSnapshots, arma::fill::zeros);
  uword first = 0;
  for (const Block& block : rows.blocks) {
    rows.monitor->check();
    const arma::span own(first, first + block.rows() - 1);
    GlmBuffers& at = at_.emplace_back();
    terms.evaluate(block, at);
    const mat values = remainders(rows.model, block, at, snapshots.steps);
    add_remainders(block, -(values.each_col() % weights(own)),
                   targets_in(missed_, clusters, first, block.rows()), 0);
    vec unused;
    // Each row's part in the variance of the sampling error.
    const vec share =
        snapshots.reach(terms.full, block, unused) % expected(own) % arma::abs(expected(own) - 1);
    products += weighted_.emplace_back(values.each_col() % share).t() * values;
    first += block.rows();
  }
  products_ = snapshot_factor(products);
}

mat SnapshotCorrection::loadings(const mat& steps) const {
  mat sums(kSnapshots, steps.n_cols, arma::fill::zeros);
  for (size_t k = 0; k < at_.size(); ++k) {
    rows_.monitor->check();
    const mat values = remainders(rows_.model, rows_.blocks[k], at_[k], steps);
    add_block_cross_product(weighted_[k], nullptr, columns_of(values), sums);
  }
  return products_.solve(sums);
}

}  // namespace blb
