#include "estimators/metrics/influence.h"

namespace blb {

// All rows take each step together, so that none waits for a load or mispredicts a branch.
std::array<uint32_t, kBlockRows> MetricCurve::find(const vec& values) const {
  std::array<uint32_t, kBlockRows> found{};
  for (auto left = static_cast<uint32_t>(knots.n_elem); left > 1; left -= left / 2) {
    for (uword i = 0; i < values.n_elem; ++i) {
      found[i] += static_cast<uint32_t>(knots[found[i] + left / 2] <= values[i]) * (left / 2);
    }
  }
  return found;
}

mat MetricInfluence::of(const Block& block, Workspace& work) const {
  mat& values = work.get<mat>();
  block.in_order(order, values);
  mat influence(block.rows(), curves.size(), arma::fill::none);
  for (uword j = 0; j < curves.size(); ++j) {
    const MetricCurve& curve = curves[j];
    const auto found = curve.find(values.unsafe_col(j + 1));
    for (uword i = 0; i < block.rows(); ++i) {
      const uword label = values.at(i, 0) == 1 ? 1 : 0;
      const uword low = found[i];
      const uword high = std::min<uword>(low + 1, curve.knots.n_elem - 1);
      const double width = curve.knots[high] - curve.knots[low];
      const double past = values.at(i, j + 1) - curve.knots[low];
      const double share = past > 0 && past < width ? past / width : 0;
      influence.at(i, j) = block.weight[i] * ((1 - share) * curve.derivatives.at(label, low) +
                                              share * curve.derivatives.at(label, high));
    }
  }
  return influence;
}

vec MetricInfluence::importance(const Block& block, const vec& variance, Workspace& work) const {
  const vec shares = Influence::importance(block, variance, work);
  mat& values = work.get<mat>();
  block.in_order(order, values);
  vec least = of_a_negative + (of_a_positive - of_a_negative) * values.col(0);
  for (uword j = 0; of_the_top > 0 && j < curves.size(); ++j) {
    const auto found = curves[j].find(values.unsafe_col(j + 1));
    for (uword i = 0; i < block.rows(); ++i) {
      least[i] = std::max(least[i], of_the_top / curves[j].from_top[found[i]]);
    }
  }
  return arma::max(shares, arma::sign(block.weight) % least);
}

void MetricInfluence::validate(const Schema& schema, uword entries) const {
  require_intact(order.n_elem == schema.columns() && arma::all(order == schema.order) &&
                 curves.size() == entries && entries + 1 == schema.columns());
  for (const MetricCurve& curve : curves) {
    require_intact(!curve.knots.is_empty() &&
                   (of_the_top == 0 || curve.from_top.n_elem == curve.knots.n_elem) &&
                   arma::size(curve.derivatives) == arma::size(2, curve.knots.n_elem));
  }
}

}  // namespace blb
