#include "estimators/glm/clusters/terms.h"

#include "estimators/glm/clusters/kept_rows.h"
#include "estimators/glm/clusters/remainders.h"
#include "estimators/glm/family.h"
#include "estimators/glm/solving.h"
#include "linalg/products.h"

namespace blb {

void GlmTerms::add(const Block& raw, const RowTargets& targets, Totals* overall,
                   Workspace& work) const {
  auto& buffers = work.get<GlmBuffers>();
  const Block& block = full.model.basis.apply(raw, buffers.block);
  evaluate_at_root(full, block, buffers);
  packed.add(block, buffers.score, buffers.curvature, targets);
  if (!snapshots || overall == nullptr) return;
  const mat values = remainders(full.model, block, buffers, snapshots->steps);
  if (corrected) add_remainders(block, values, targets, packed.width());
  vec variance;
  vec share = reach(full, *snapshots, block, variance);
  for (uword i = 0; i < share.n_elem; ++i) {
    // A row's importance is at least its leverage.
    const double chance =
        std::max(fewest.chance, fewest.importance_scale * buffers.fisher[i] * variance[i]);
    share[i] *= std::max(0.0, 1 / chance - 1);
  }
  add_block_cross_product(values, share.memptr(), columns_of(values), remainder_products(*overall));
}

Divisor GlmTerms::divisor(const mat& jacobian, Failures& failures) const {
  Cholesky factor(jacobian + full.model.penalty_hessian(), full.reference);
  mark_undetermined(basis(), factor, failures);
  if (factor.indefinite()) return nullptr;
  return [factor = std::move(factor)](const mat& sums) { return factor.solve(sums); };
}

std::unique_ptr<KeptRows> GlmTerms::keep_rows(const SummedSubset& summed, Monitor& monitor,
                                              const vec& errors) const {
  return keep_glm_rows(*this, full, summed, monitor, errors);
}

ClusterScores GlmTerms::linearised(const mat& sums) const {
  const uword size = packed.size;
  ClusterScores found(basis().scatter(basis().coefficients(arma::eye(size, size))), sums.n_cols);
  found.scores = sums.head_rows(size);
  for (uword g = 0; g < sums.n_cols; ++g)
    found.jacobians.col(g) = arma::vectorise(packed.jacobian(sums.colptr(g)));
  return found;
}

void GlmTerms::validate(const Schema& schema) const {
  full.validate(schema);
  require_intact(full.root.has_value());
  EquationTerms::validate(schema);
}

void add_cluster_terms(const GlmStartingPoint& full, const Evaluation& at, const FullData& data,
                       Assessment& found) {
  // With less of the rows in every cluster, a resample moves too little to need the correction.
  constexpr double kLeastCorrectedShare = 0.003;
  auto terms = std::make_shared<GlmTerms>();
  terms->full = full;
  const FullRoot& root = terms->root();
  terms->packed = {full.model.basis, arma::abs(root.jacobian) + arma::abs(at.meat)};
  terms->exact = fits_exactly(full.model, at);
  if (full.model.spec.ridge == 0) found.linear_terms = std::make_shared<GlmTerms>(*terms);
  const bool curved = !terms->exact && !is_linear(full.model.spec);
  for (const Tally::Entry& cluster : data.units.clusters().entries()) {
    if (cluster.amount >= kLeastCorrectedShare * static_cast<double>(data.rows)) {
      terms->corrected = curved;
    }
  }
  if (!data.cluster_sums_pay(terms->width(), curved)) return;
  if (curved)
    terms->plan_rows(found.influence, least_errors(full.model.basis, root.inverse, at.dispersion),
                     data);
  found.cluster_terms = std::move(terms);
}

}  // namespace blb
