#include "estimators/stacked/lost_directions.h"

#include "linalg/cholesky.h"

namespace blb {
namespace {

// A resample's coefficients stay as they were in a direction that it lacks the rows for. That does
// for an entry with less than this share of its variance there.
constexpr double kToleratedShare = 0.05;
// In square. Less may be rounding in the direction.
constexpr double kRoundedDirection = 1e-12;

}  // namespace

void ProductPass::add(const ScannedBlock& scanned, Totals& totals, Workspace& /*work*/) const {
  const Block& block = scanned.block;
  Block some;
  Basis(scanned.schema, listed).apply(block, some).add_gram(block.weight, products(totals));
  block.add_gram_diagonal(block.weight, squares(totals, block.columns));
}

LostDirections::LostDirections(const Stack& stack, size_t m, const uvec& failed,
                               const Reducer& usual, const Reducer* drawn) {
  const View& view = stack.views[m];
  coefficients_ = view.schema.order + stack.coefficients_of(m).a;
  auto products = std::make_shared<ProductPass>();
  products->listed = arma::find(failed(coefficients_));
  lost_ = coefficients_(products->listed);
  ViewPass pass;
  pass.views = {view};
  pass.passes = {products};
  Totals totals = usual(pass);
  squares_ = ProductPass::squares(totals.part(0), view.size());
  const mat expected = arma::symmatu(products->products(totals.part(0)));
  if (drawn != nullptr) totals = (*drawn)(pass);
  directions_ =
      Cholesky(arma::symmatu(products->products(totals.part(0))), expected.diag()).null_space();
  allowed_ = kRoundedDirection * arma::square(directions_).t() * expected.diag();
  if (drawn != nullptr)
    allowed_ += kToleratedShare * arma::abs(arma::sum(directions_ % (expected * directions_))).t();
}

uvec LostDirections::entries(const mat& gradients, const mat& magnitudes) const {
  if (directions_.is_empty()) return {};
  // No variance is below that which one coefficient would give it alone.
  const vec precision = vec(1 / squares_).replace(kInfinity, 0);
  const arma::rowvec least =
      arma::max(arma::square(magnitudes.rows(coefficients_)).eval().each_col() % precision, 0);
  return arma::find(
      arma::any(arma::square(directions_.t() * gradients.rows(lost_)) > allowed_ * least, 0));
}

}  // namespace blb
