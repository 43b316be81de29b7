#include "mestimation/equation_terms.h"

namespace blb {

void EquationTerms::plan_rows(const std::shared_ptr<const Influence>& influence,
                              const vec& least_errors, const FullData& data) {
  snapshots = choose_snapshots(influence, basis(), root(), least_errors, data.reduce);
  fewest = fewest_rows(*influence, packed.size, data.rows);
}

RowChances EquationTerms::rows_to_keep(Totals& overall, double unsummed) const {
  if (!snapshots) return {};
  const mat products = arma::symmatu(remainder_products(overall));
  // A resample is corrected about as well as one snapshot would be by the others.
  vec variances = products.diag();
  if (corrected) {
    const vec left = 1 / snapshot_factor(products).inverse().diag() + unsummed * variances;
    variances = arma::min(variances, left);
  }
  return enough_rows(fewest, arma::mean(variances));
}

void EquationTerms::validate(const Schema& /*schema*/) const {
  packed.validate(basis());
  root().validate(packed.size);
  require_intact(snapshots ? arma::size(snapshots->steps) == arma::size(packed.size, kSnapshots) &&
                                 snapshots->precision.n_elem == packed.size
                           : !corrected);
}

}  // namespace blb
