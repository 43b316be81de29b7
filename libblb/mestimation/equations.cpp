#include "mestimation/equations.h"

namespace blb {

mat Equations::weighted_scores(const Block& block, const vec& parameters, const vec& counts) const {
  const vec weights = counts.is_empty() ? block.weight : vec(block.weight % counts);
  mat found = scores(block, parameters);
  found.each_col() %= weights;
  found.rows(arma::find(weights == 0)).zeros();
  return found;
}

mat Equations::row_jacobians(const Block& block, const vec& parameters) const {
  mat each(parameters.n_elem * parameters.n_elem, block.rows(), arma::fill::zeros);
  RowTargets targets;
  for (uword i = 0; i < block.rows(); ++i) targets[i] = each.colptr(i);
  add_jacobians(block, parameters, block.weight, targets);
  each.cols(arma::find(block.weight == 0)).zeros();
  return each;
}

vec Equations::leverages(const Block& block, const FullRoot& root) const {
  return arma::abs(row_jacobians(block, root.parameters).t() * arma::vectorise(root.inverse.t()));
}

void Equations::add_jacobian(const Block& block, const vec& parameters, const vec& counts,
                             mat& sum) const {
  const vec weights = block.weight % counts;
  mat unused(arma::size(sum), arma::fill::zeros);
  RowTargets targets;
  for (uword i = 0; i < block.rows(); ++i) targets[i] = (weights[i] == 0 ? unused : sum).memptr();
  add_jacobians(block, parameters, weights, targets);
}

void Linearised::add(const Equations& equations, const Block& block, const vec& parameters,
                     const vec& counts) {
  const mat scores = equations.weighted_scores(block, parameters, arma::sqrt(counts));
  sums += scores.t() * arma::sqrt(counts);
  products += scores.t() * scores;
  equations.add_jacobian(block, parameters, counts, jacobian);
}

}  // namespace blb
