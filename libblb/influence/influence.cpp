#include "influence/influence.h"

#include "support/numeric.h"

namespace blb {

vec Influence::importance(const Block& block, const vec& variance, const RowScreen& /*screen*/,
                          Workspace& work) const {
  const mat influence = of(block, work);
  vec largest(block.rows(), arma::fill::zeros);
  for (uword j = 0; j < variance.n_elem; ++j) {
    if (!(variance[j] > 0)) continue;
    kernels().raise_to_scaled(block.rows(), influence.colptr(j), 1 / std::sqrt(variance[j]),
                              largest.memptr());
  }
  return arma::square(largest);
}

void VariancePass::add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const {
  variance(totals) += arma::sum(arma::square(influence->of(scanned.block, work)), 0).t();
}

void VariancePass::validate(const Schema& schema) const {
  require_intact(influence && entries <= kMaxColumns);
  influence->validate(schema, entries);
}

}  // namespace blb
