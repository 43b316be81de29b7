#include "estimators/stacked/cluster_terms.h"

#include "estimators/stacked/stack_subset.h"

namespace blb {

StackTerms::StackTerms(StackInfluence of, FullStack at, const std::vector<Assessment>& models,
                       const FullData& data)
    : influence(std::move(of)), full(std::move(at)) {
  const Averages& averages = influence.stack.averages;
  for (size_t m = 0; m < influence.parts.size(); ++m) parts.push_back(models[m].cluster_terms);
  const uword entries = averages.entries();
  const uword size = entries + averages.coefficients;
  const FullRoot plain{{}, {}, arma::eye(size, size), Failures(size, Failure::kNone)};
  snapshots =
      choose_snapshots(std::make_shared<StackInfluence>(influence.with_coefficients()),
                       {size, size, index_range(0, size)}, plain, filled(size, 0), data.reduce);
  snapshots.steps.shed_rows(0, entries - 1);
  snapshots.precision = vec(snapshots.precision.head(entries)).replace(kInfinity, 0);
  fewest = fewest_rows(influence, averages.coefficients, data.rows);
}

uword StackTerms::first_of(size_t m) const {
  uword first = 0;
  for (size_t earlier = 0; earlier < m; ++earlier) first += parts[earlier]->width();
  return first;
}

void StackTerms::add(const Block& block, const RowTargets& targets, Totals* overall,
                     Workspace& work) const {
  const Stack& stack = influence.stack;
  RowTargets own;
  const auto from = [&](uword first) -> const RowTargets& {
    for (uword i = 0; i < block.rows(); ++i) own[i] = targets[i] + first;
    return own;
  };
  for (size_t m = 0; m < parts.size(); ++m) {
    parts[m]->add(stack.views[m].apply(block, work), from(first_of(m)),
                  overall != nullptr ? &overall->part(m) : nullptr, work);
  }
  stack.averages.add_tangents(block, influence.at, from(first_of(parts.size())), work);
  const mat moves = influence.of(block, work);
  from(width() - moves.n_cols);
  for (uword j = 0; j < moves.n_cols; ++j) {
    for (uword i = 0; i < moves.n_rows; ++i) own[i][j] += moves.at(i, j);
  }
  if (overall != nullptr)
    overall->sum(ClusterPass::kFirstFreeSlot, 1) += remainder_variance(block, work);
}

// Each row tries one snapshot. The mean of a step and its opposite has no linear term.
double StackTerms::remainder_variance(const Block& block, Workspace& work) const {
  const Averages& averages = influence.stack.averages;
  std::array<std::vector<uword>, kSnapshots> rows;
  for (uword i = 0; i < block.rows(); ++i) {
    rows.at(static_cast<uword>(block.number(i)) % kSnapshots).push_back(i);
  }
  mat left = -averages.summands(block, influence.at);
  Block some;
  for (uword k = 0; k < kSnapshots; ++k) {
    if (rows.at(k).empty()) continue;
    block.pick(rows.at(k), some);
    const mat step = averages.by_column(snapshots.steps.col(k));
    left.rows(uvec(rows.at(k))) += (averages.summands(some, influence.at + step) +
                                    averages.summands(some, influence.at - step)) /
                                   2;
  }
  left(arma::find_nonfinite(left)).zeros();
  mat moves(block.rows(), averages.entries(), arma::fill::zeros);
  averages.add_moves(influence.tangents, left, averages.group_of_rows(block, work), moves);
  return arma::dot(largest_squares(moves, snapshots.precision),
                   sampling_variances(fewest, influence.importance(block, {}, work)));
}

RowChances StackTerms::rows_to_keep(Totals& overall, double unsummed) const {
  RowChances kept = enough_rows(fewest, overall.sum(ClusterPass::kFirstFreeSlot, 1)[0]);
  for (size_t m = 0; m < parts.size(); ++m) {
    const RowChances own = parts[m]->rows_to_keep(overall.part(m), unsummed);
    const auto size = static_cast<double>(influence.stack.views[m].size());
    kept = {std::max(kept.chance, own.chance),
            std::max(kept.importance_scale, own.importance_scale * size), kept.rows + own.rows};
  }
  return kept;
}

std::unique_ptr<SubsetFit> StackTerms::fit_subset(const SubsetData& data,
                                                  const SummedSubset& summed) const {
  return fit_summed_stack(influence.stack, full, parts, data, summed);
}

void StackTerms::validate(const Schema& schema) const {
  const Stack& stack = influence.stack;
  influence.validate(schema, stack.averages.entries());
  full.validate(stack.averages);
  require_intact(parts.size() == stack.views.size() &&
                 snapshots.precision.n_elem == stack.averages.entries() &&
                 arma::size(snapshots.steps) == arma::size(full.coefficients.n_elem, kSnapshots));
  for (size_t m = 0; m < parts.size(); ++m) {
    require_intact(parts[m] != nullptr);
    parts[m]->validate(stack.views[m].schema);
  }
}

}  // namespace blb
