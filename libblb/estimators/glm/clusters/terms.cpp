#include "estimators/glm/clusters/terms.h"

#include "estimators/glm/clusters/summed_subset.h"
#include "estimators/glm/family.h"
#include "linalg/products.h"

namespace blb {
namespace {

// With less of the rows in every cluster, a resample moves too little to need the correction.
constexpr double kLeastCorrectedShare = 0.003;
// Enough to tell when a resample is separated.
constexpr int64_t kFewestKeptRows = 3000;
constexpr int64_t kKeptRowsPerCoefficient = 40;
// Rows are added until their sampling error in a replicate is this many standard errors. Once
// there are many, a larger error is accepted, which inflates a standard error by half a percent.
constexpr double kWantedRowError = 0.03;
constexpr double kManyKeptRows = 50000;
constexpr double kLargestRowError = 0.1;

// Of the rows' remainders, weighted by their parts in the variance of the sampling error.
mat& remainder_products(Totals& overall) {
  return overall.sum(ClusterPass::kFirstFreeSlot, kSnapshots, kSnapshots);
}

RowChances fewest_rows(const Influence& influence, int64_t rows, uword size) {
  const int64_t kept =
      std::max(kFewestKeptRows, kKeptRowsPerCoefficient * static_cast<int64_t>(size));
  const ImportanceScale scale = influence.importance_scale(kept, size);
  return {static_cast<double>(kept) / static_cast<double>(rows), scale.factor,
          static_cast<double>(kept) + scale.units};
}

}  // namespace

void GlmTerms::evaluate(const Block& block, GlmBuffers& work) const {
  evaluate_rows(full.model, block, full.start.parameters, work);
  flatten_edge_rows(full.model, block, work);
}

uword GlmTerms::width() const {
  return packed.width() + (corrected ? kSnapshots * packed.size : 0);
}

void GlmTerms::add(const Block& raw, const RowTargets& targets, Totals* overall,
                   Workspace& work) const {
  auto& buffers = work.get<GlmBuffers>();
  const Block& block = full.model.basis.apply(raw, buffers.block);
  evaluate(block, buffers);
  packed.add(block, buffers.score, buffers.curvature, targets);
  if (!snapshots || overall == nullptr) return;
  const mat values = remainders(full.model, block, buffers, snapshots->steps);
  if (corrected) add_remainders(block, values, targets, packed.width());
  vec variance;
  vec share = snapshots->reach(full, block, variance);
  for (uword i = 0; i < share.n_elem; ++i) {
    // A row's importance is at least its leverage.
    const double chance =
        std::max(fewest.chance, fewest.importance_scale * buffers.fisher[i] * variance[i]);
    share[i] *= std::max(0.0, 1 / chance - 1);
  }
  add_block_cross_product(values, share.memptr(), columns_of(values), remainder_products(*overall));
}

RowChances GlmTerms::rows_to_keep(Totals& overall, double unsummed) const {
  if (!snapshots) return {};
  const mat products = arma::symmatu(remainder_products(overall));
  // A resample is corrected about as well as one snapshot would be by the others.
  vec variances = products.diag();
  if (corrected) {
    const vec left = 1 / snapshot_factor(products).inverse().diag() + unsummed * variances;
    variances = arma::min(variances, left);
  }
  const double variance = arma::mean(variances);
  const double wanted = std::min(variance / square(kWantedRowError), kManyKeptRows / fewest.rows);
  const double times = std::max({1.0, wanted, variance / square(kLargestRowError)});
  if (!std::isfinite(variance)) return {1, 0, kInfinity};
  return {times * fewest.chance, times * fewest.importance_scale, times * fewest.rows};
}

std::unique_ptr<SubsetFit> GlmTerms::fit_subset(const SubsetData& data,
                                                const SummedSubset& summed) const {
  return fit_summed_glm(*this, data, summed);
}

void GlmTerms::validate(const Schema& schema) const {
  full.validate(schema);
  packed.validate(full.model.basis);
  require_intact(full.anchor.has_value() &&
                 (snapshots ? arma::size(snapshots->steps) == arma::size(packed.size, kSnapshots) &&
                                  snapshots->precision.n_elem == packed.size
                            : !corrected));
}

std::shared_ptr<const ClusterTerms> glm_cluster_terms(const GlmStartingPoint& full,
                                                      const Evaluation& at,
                                                      const Influence& influence,
                                                      const FullData& data) {
  auto terms = std::make_shared<GlmTerms>();
  terms->full = full;
  terms->packed = {full.model.basis, arma::abs(full.anchor.value().hessian) + arma::abs(at.meat)};
  terms->exact = fits_exactly(full.model, at);
  const bool curved = !terms->exact && !is_linear(full.model.spec);
  for (const GroupSums::Entry& cluster : data.units.clusters().entries()) {
    if (cluster.amount >= kLeastCorrectedShare * static_cast<double>(data.rows)) {
      terms->corrected = curved;
    }
  }
  if (!data.cluster_sums_pay(terms->width())) return nullptr;
  if (curved) {
    terms->snapshots = choose_snapshots(full, at.dispersion, data.reduce);
    terms->fewest = fewest_rows(influence, data.rows, terms->packed.size);
  }
  return terms;
}

}  // namespace blb
