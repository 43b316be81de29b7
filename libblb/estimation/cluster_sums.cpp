#include "estimation/cluster_sums.h"

namespace blb {

RowTargets targets_in(mat& sums, const Units& clusters, uword first, uword count) {
  const std::vector<uword>& ends = clusters.row_end;
  auto end = std::upper_bound(ends.begin(), ends.end(), first);
  RowTargets targets;
  for (uword i = 0; i < count; ++i) {
    while (*end <= first + i) ++end;
    targets[i] = sums.colptr(static_cast<uword>(end - ends.begin()));
  }
  return targets;
}

Subset SummedSubset::kept(vec& weights) const {
  const uvec rows = arma::find(drawn.share > 0);
  require_intact(!rows.is_empty());
  weights = 1 / drawn.share(rows);
  Units units = drawn.units;
  for (uword& end : units.row_end) {
    end = static_cast<uword>(std::lower_bound(rows.begin(), rows.end(), end) - rows.begin());
  }
  return {drawn.rows.pick({rows.begin(), rows.end()}), std::move(units)};
}

void ClusterPass::add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const {
  const std::vector<int64_t>& labels = scanned.block.cluster;
  require_intact(labels.size() == scanned.block.rows());
  LabelSums& sums = of_large(totals);
  // A new label moves the sums, so all come before any is pointed to.
  std::array<bool, kBlockRows> is_large;
  for (uword i = 0; i < labels.size(); ++i) {
    is_large[i] = large.has(labels[i]);
    if (is_large[i]) sums[labels[i]];
  }
  double* others = of_others(totals).memptr();
  RowTargets targets;
  for (uword i = 0; i < labels.size(); ++i) targets[i] = is_large[i] ? sums[labels[i]] : others;
  terms->add(scanned.block, targets, &totals, work);
}

void ClusterPass::validate(const Schema& schema) const {
  require_intact(terms != nullptr);
  terms->validate(schema);
}

SummedSubset ClusterSums::of(const SubsetData& data) const {
  const Units& units = data.subset.units;
  SummedSubset summed{data.subset,
                      {data.subset.rows, units},
                      mat(terms->subset_width(), units.size()),
                      total,
                      large};
  summed.clusters.units.row_end.clear();
  std::vector<uword> small_rows;
  std::vector<double*> sums_of_row;
  for (uword unit = 0; unit < units.size(); ++unit) {
    if (const std::optional<uword> index = large.find(units.label[unit])) {
      std::copy_n(large.sums(*index), summed.sums.n_rows, summed.sums.colptr(unit));
      continue;
    }
    for (uword row = units.row_begin(unit); row < units.row_end[unit]; ++row) {
      small_rows.push_back(row);
      sums_of_row.push_back(summed.sums.colptr(unit));
    }
  }
  const Subset small{data.subset.rows.pick(small_rows), {}};
  Workspace work;
  SubsetData{small, data.monitor}.for_each_block([&](const Block& block, uword first) {
    RowTargets targets;
    std::copy_n(&sums_of_row[first], block.rows(), targets.begin());
    terms->add(block, targets, nullptr, work);
  });
  return summed;
}

void ClusterSums::validate(const Schema& schema) const {
  require_intact(terms != nullptr);
  terms->validate(schema);
  require_intact(large.width() == terms->width() && total.n_elem == terms->width());
}

Asymptotics cluster_sandwich(const Units& units, const mat& influence, const vec& counts) {
  Asymptotics found = sandwich_of(units, influence.t(), counts);
  found.row_variance.reset();
  return found;
}

}  // namespace blb
