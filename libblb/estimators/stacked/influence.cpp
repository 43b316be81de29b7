#include "estimators/stacked/influence.h"

#include "linalg/products.h"

namespace blb {

StackInfluence::StackInfluence(Stack of, const FullStack& full,
                               const std::vector<Assessment>& models, uvec failed_entries)
    : stack(std::move(of)),
      at(stack.averages.by_column(full.coefficients)),
      tangents(full.tangents.head_rows(stack.averages.sums.size())),
      failed(std::move(failed_entries)) {
  mat gradients = stack.averages.gradients(full.tangents);
  gradients.cols(failed).zeros();
  for (size_t m = 0; m < stack.views.size(); ++m) {
    parts.push_back(models[m].influence);
    variances.push_back(models[m].sums.row_variance);
    const arma::span own = stack.coefficients_of(m);
    loadings.emplace_back(coefficient_moves(m) * gradients.rows(own.a, own.b));
  }
}

mat StackInfluence::coefficient_moves(size_t m) const {
  const uword scores = parts[m]->score_count(stack.views[m].size());
  return parts[m]->of_scores(arma::eye(scores, scores)).replace(kNaN, 0).t();
}

StackInfluence StackInfluence::with_coefficients() const {
  StackInfluence wider = *this;
  for (size_t m = 0; m < parts.size(); ++m) {
    mat own(loadings[m].n_rows, stack.averages.coefficients, arma::fill::zeros);
    own(arma::span::all, stack.coefficients_of(m)) = coefficient_moves(m);
    wider.loadings[m] = arma::join_rows(loadings[m], own);
  }
  return wider;
}

mat StackInfluence::moves(const Block& block, const mat& summands, const uvec& group,
                          Workspace& work) const {
  mat found(block.rows(), loadings.front().n_cols, arma::fill::zeros);
  mat through(arma::size(found), arma::fill::none);
  for (size_t m = 0; m < parts.size(); ++m) {
    const mat scores = parts[m]->scores_or_influence(stack.views[m].apply(block, work), work);
    require_intact(scores.n_cols == loadings[m].n_rows);
    block_product(scores, loadings[m], m == 0 ? found : through);
    if (m > 0) found += through;
  }
  stack.averages.add_moves(tangents, summands, group, found);
  found.cols(failed).zeros();
  return found;
}

mat StackInfluence::of(const Block& block, Workspace& work) const {
  const Averages& averages = stack.averages;
  return moves(block, averages.summands(block, at), averages.group_of_rows(block, work), work);
}

vec StackInfluence::importance(const Block& block, const vec& variance, Workspace& work) const {
  const Averages& averages = stack.averages;
  const mat summands = averages.summands(block, at);
  const uvec group = averages.group_of_rows(block, work);
  vec found(block.rows(), arma::fill::zeros);
  if (!variance.is_empty()) {
    require_intact(variance.n_elem == loadings.front().n_cols);
    found = largest_squares(moves(block, summands, group, work), precision_of(variance)) /
            static_cast<double>(variance.n_elem);
  }
  for (uword t = 0; t < averages.sums.size(); ++t) {
    if (averages.sums[t].value != Summand::Value::kOne) continue;
    for (uword i = 0; i < found.n_elem; ++i) {
      const double all = tangents.at(t, group[i]) * static_cast<double>(averages.groups());
      found[i] = std::fmax(found[i], summands.at(i, t) / all);
    }
  }
  for (size_t m = 0; m < parts.size(); ++m) {
    const View& view = stack.views[m];
    found = arma::max(found, parts[m]->importance(view.apply(block, work), variances[m], work) /
                                 static_cast<double>(view.size()));
  }
  return found;
}

ImportanceScale StackInfluence::importance_scale(int64_t b, uword /*rank*/) const {
  double units = Influence::importance_scale(b, stack.averages.entries()).units;
  for (size_t m = 0; m < parts.size(); ++m) {
    units = std::max(units, parts[m]->importance_scale(b, stack.views[m].size()).units);
  }
  // The kinds of importance mostly pick the same rows.
  return {units, 2 * units};
}

void StackInfluence::validate(const Schema& schema, uword entries) const {
  stack.validate(schema);
  const Averages& averages = stack.averages;
  require_intact(parts.size() == stack.views.size() && variances.size() == parts.size() &&
                 loadings.size() == parts.size() && entries >= averages.entries() &&
                 arma::all(failed < entries) &&
                 arma::size(at) == arma::size(averages.columns, averages.predictors.size()) &&
                 arma::size(tangents) == arma::size(averages.sums.size(), averages.groups()));
  for (size_t m = 0; m < parts.size(); ++m) {
    const View& view = stack.views[m];
    require_intact(parts[m] && variances[m].n_elem == view.size() && loadings[m].n_cols == entries);
    parts[m]->validate(view.schema, view.size());
  }
}

}  // namespace blb
