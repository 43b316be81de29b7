#include "estimators/moments/influence.h"

namespace blb {

uword moment_entries(Moment moment, uword columns) {
  if (moment == Moment::kCorrelation) return columns * (columns - 1) / 2;
  return moment == Moment::kRatio ? 1 : columns;
}

uword product_columns(Moment moment, uword columns) {
  return moment == Moment::kCorrelation ? columns : has_squares(moment) ? 1 : 0;
}

mat MomentInfluence::of(const Block& block, Workspace& work) const {
  mat& centred = work.get<mat>();
  block.in_order(order, centred);
  centred.each_row() -= mean.t();
  const vec weight = weight_scale * block.weight;
  mat influence(block.rows(), moment_entries(moment, mean.n_elem), arma::fill::none);
  uword entry = 0;
  linearise(
      weight, [&](uword j) -> vec { return weight % centred.col(j); },
      [&](uword j, uword k) -> vec { return weight % centred.col(j) % centred.col(k); },
      [&](const auto& change) { influence.col(entry++) = change; });
  return influence;
}

// Where the number of rows is fixed, a sum varies only as its mean does.
vec MomentInfluence::importance(const Block& block, const vec& variance, Workspace& work) const {
  vec shares = Influence::importance(block, variance, work);
  if (moment != Moment::kSum) return shares;
  mat& centred = work.get<mat>();
  block.in_order(order, centred);
  centred.each_row() -= mean.t();
  centred.each_col() %= arma::sqrt(block.weight);
  return arma::max(shares, largest_squares(centred, precision_of(total * products)));
}

void MomentInfluence::validate(const Schema& schema, uword entries) const {
  const uword columns = schema.columns();
  require_intact(moment <= Moment::kDeviation && (moment != Moment::kRatio || columns == 2) &&
                 entries == moment_entries(moment, columns) && mean.n_elem == columns &&
                 order.n_elem == columns && arma::all(order == schema.order) &&
                 arma::size(products) == arma::size(columns, product_columns(moment, columns)));
}

}  // namespace blb
