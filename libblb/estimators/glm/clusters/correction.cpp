#include "estimators/glm/clusters/correction.h"

#include "linalg/products.h"

namespace blb {

SnapshotCorrection::SnapshotCorrection(const EquationTerms& terms, const GlmStartingPoint& full,
                                       const SummedSubset& summed, const GlmRows& rows,
                                       const Units& clusters, const vec& weights)
    : rows_(rows), constant_(summed.total.tail(terms.width() - terms.packed.width())) {
  std::vector<uword> large;
  for (uword unit = 0; unit < clusters.size(); ++unit) {
    if (summed.large.find(clusters.label[unit])) large.push_back(unit);
  }
  large_ = uvec(large);
  missed_.set_size(constant_.n_elem, large_.n_elem);
  std::vector<double*> sums_of_row(weights.n_elem, constant_.memptr());
  const vec expected = clusters.for_rows(clusters.weight) % weights;
  vec parts = -expected;
  for (uword k = 0; k < large_.n_elem; ++k) {
    const uword unit = large_[k];
    const double* sums = summed.large.sums(summed.large.find(clusters.label[unit]).value());
    std::copy_n(sums + terms.packed.width(), missed_.n_rows, missed_.colptr(k));
    for (uword row = clusters.row_begin(unit); row < clusters.row_end[unit]; ++row) {
      sums_of_row[row] = missed_.colptr(k);
      parts[row] = -weights[row];
    }
  }
  constant_ -= missed_ * clusters.weight(large_);
  const Snapshots& snapshots = terms.snapshots.value();
  mat products(kSnapshots, kSnapshots, arma::fill::zeros);
  uword first = 0;
  for (const Block& block : rows.blocks) {
    rows.monitor->check();
    const arma::span own(first, first + block.rows() - 1);
    GlmBuffers& at = at_.emplace_back();
    evaluate_at_root(full, block, at);
    const mat values = remainders(rows.model, block, at, snapshots.steps);
    RowTargets targets;
    std::copy_n(&sums_of_row[first], block.rows(), targets.begin());
    add_remainders(block, values.each_col() % parts(own), targets, 0);
    vec unused;
    // Each row's part in the variance of the sampling error.
    const vec share =
        reach(full, snapshots, block, unused) % expected(own) % arma::abs(expected(own) - 1);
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

void SnapshotCorrection::add_to_scores(const vec& step, mat& scores) const {
  const vec found = loadings(step);
  for (uword k = 0; k < large_.n_elem; ++k) scores.col(large_[k]) += of(missed_.colptr(k), found);
}

}  // namespace blb
