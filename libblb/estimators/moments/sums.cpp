#include "estimators/moments/sums.h"

#include "linalg/products.h"
#include "support/numeric.h"

namespace blb {

mat MomentSums::centred(Moment moment) const {
  // Rounding may leave this share of a constant column's sum of squares.
  constexpr double kRoundedSquares = 1e-13;
  if (second.is_empty()) return second;
  const bool all = moment == Moment::kCorrelation;
  mat products = second - (all ? mat(first * first.t()) : mat(arma::square(first))) / total;
  for (uword j = 0; j < first.n_elem; ++j) {
    const uword own = all ? j : 0;
    if (products(j, own) > kRoundedSquares * second(j, own) || !std::isfinite(second(j, own)))
      continue;
    products.row(j).zeros();
    if (all) products.col(j).zeros();
  }
  return products;
}

vec MomentSums::estimate(Moment moment, const vec& centre) const {
  const vec mean = centre + first / total;
  if (moment == Moment::kMean) return mean;
  if (moment == Moment::kSum) return total * centre + first;
  if (moment == Moment::kRatio) return {mean(0) / mean(1)};
  const mat products = centred(moment);
  if (moment == Moment::kVariance) return products / (total - 1);
  if (moment == Moment::kDeviation) return arma::sqrt(products / (total - 1));
  std::vector<double> correlations;
  for (uword i = 0; i < first.n_elem; ++i) {
    for (uword j = i + 1; j < first.n_elem; ++j) {
      const double scale = std::sqrt(products(i, i)) * std::sqrt(products(j, j));
      correlations.push_back(scale > 0 ? std::clamp(products(i, j) / scale, -1.0, 1.0) : kNaN);
    }
  }
  return correlations;
}

vec MomentSums::estimate_beside(const MomentInfluence& full) const {
  return MomentSums{full.total + total, first, full.total * full.products + second}.estimate(
      full.moment, full.mean);
}

void MomentSums::linearise(const MomentInfluence& full, double* out) const {
  full.linearise(
      total, [&](uword j) { return first[j]; },
      [&](uword j, uword k) { return second(j, has_squares(full.moment) ? 0 : k); },
      [&](double value) { *out++ = value; });
}

void MomentPass::add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const {
  const Block& block = scanned.block;
  mat& values = work.get<mat>();
  block.in_order(scanned.schema.order, values);
  if (!centre.is_empty()) values.each_row() -= centre.t();
  add_block_cross_product(values, nullptr, columns_of(block.weight), totals.sum(0, block.columns));
  if (moment == Moment::kCorrelation) {
    add_block_cross_product(values, block.weight.memptr(), columns_of(values),
                            totals.sum(1, block.columns, block.columns));
  }
  for (uword j = 0; has_squares(moment) && j < block.columns; ++j) {
    totals.sum(1, block.columns)[j] +=
        kernels().sum_of_squares(block.rows(), values.colptr(j), block.weight.memptr());
  }
}

MomentSums MomentPass::sums(Totals& totals, uword columns, double weight_scale,
                            double total) const {
  MomentSums found{total, weight_scale * totals.sum(0, columns),
                   weight_scale * totals.sum(1, columns, product_columns(moment, columns))};
  if (moment == Moment::kCorrelation) found.second = arma::symmatu(found.second);
  return found;
}

}  // namespace blb
