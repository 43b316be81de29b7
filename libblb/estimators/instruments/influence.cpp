#include "estimators/instruments/influence.h"

#include "linalg/products.h"

namespace blb {

InstrumentInfluence::InstrumentInfluence(TwoStages at, uword entries) : stages(std::move(at)) {
  const StageSteps steps = stages.steps(stages.sums);
  const Basis& basis = stages.regressors;
  mat bread = basis.scatter(basis.coefficients(steps.second_factor.inverse())).head_rows(entries);
  bread.replace(kNaN, 0);
  const arma::span z = stages.instrument_part();
  direct.zeros(stages.width(), entries);
  direct(z, arma::span::all) = stages.of_instruments * bread.t();
  through_first = stages.of_residuals * bread.t();
  predicted.zeros(stages.width());
  predicted(z) = steps.first_factor.solve(stages.sums.product(z));
  inverse.zeros(stages.width(), stages.width());
  inverse(z, z) = steps.first_factor.inverse();
}

mat InstrumentInfluence::of_rows(const Block& rows) const {
  mat found;
  rows.multiply(direct, found);
  const vec residuals = rows.weight % rows.response;
  mat part;
  rows.multiply(predicted, part);
  const mat first =
      rows.dense.head_cols(through_first.n_rows).eval().each_col() % (rows.weight % part);
  mat indirect(arma::size(found), arma::fill::none);
  block_product(first, through_first, indirect);
  for (uword j = 0; j < found.n_cols; ++j) {
    kernels().multiply_add(rows.rows(), found.colptr(j), residuals.memptr(), indirect.colptr(j));
  }
  return indirect;
}

mat InstrumentInfluence::of(const Block& block, Workspace& work) const {
  return of_rows(stages.residual_rows(block, work));
}

vec InstrumentInfluence::importance(const Block& block, const vec& variance,
                                    Workspace& work) const {
  require_intact(variance.n_elem == direct.n_cols);
  const Block& rows = stages.residual_rows(block, work);
  mat product;
  rows.multiply(inverse, product);
  const vec typical = vec(stages.sums.gram.diag()).head(through_first.n_rows) / stages.observations;
  const vec outlying = largest_squares(rows.dense, precision_of(typical)) % rows.weight;
  return arma::max(rows.weight % rows.row_products(product) % arma::clamp(outlying, 1, kInfinity),
                   largest_squares(of_rows(rows), precision_of(variance)));
}

void InstrumentInfluence::validate(const Schema& schema, uword entries) const {
  stages.validate(schema);
  const uword width = stages.width();
  require_intact(arma::size(direct) == arma::size(width, entries) &&
                 arma::size(through_first) == arma::size(stages.endogenous.n_elem, entries) &&
                 predicted.n_elem == width && arma::size(inverse) == arma::size(width, width) &&
                 arma::size(stages.sums.gram) == arma::size(width, width));
}

}  // namespace blb
