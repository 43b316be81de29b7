#include "influence/importance.h"

namespace blb {
namespace {

// A row that carries 1/scale of a direction is in every subset, and lighter ones are drawn so that
// none carries more there. So no sampled row carries over 5% of a variance, however small b is,
constexpr double kSmallestScale = 20;
// nor over 1% where b allows. Past that the scale grows at half the rate, to keep subsets near b.
constexpr double kAmpleScale = 100;

}  // namespace

void Importance::add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const {
  const vec importance = of(scanned.block, work);
  for (uword i = 0; i < importance.n_elem; ++i) {
    totals.group_sums().add({scanned.block.cluster.at(i), 0, 0, importance[i]});
  }
}

void Importance::validate(const Schema& schema) const {
  require_intact(influence != nullptr);
  influence->validate(schema, variance.n_elem);
}

// Importance adds up to at most about twice the rank, so a scale of b / rank adds at most 2b rows.
double importance_scale_for(int64_t b, uword rank) {
  const double each = static_cast<double>(b) / static_cast<double>(rank);
  return std::max({kSmallestScale, std::min(kAmpleScale, each), each / 2});
}

}  // namespace blb
