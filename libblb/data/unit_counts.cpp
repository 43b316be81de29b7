#include "data/unit_counts.h"

namespace blb {

void UnitCounts::add(const Block& block, uword rows) {
  stratified_ = !block.stratum.empty();
  if (block.cluster.empty()) {
    for (const int64_t label : block.stratum) strata_.add({label, 0, 0, 1});
    probabilities_ += arma::accu(block.probability);
    return;
  }
  for (uword i = 0; i < rows; ++i) {
    clusters_.add({block.cluster[i], stratified_ ? block.stratum[i] : 0,
                   block.probability.is_empty() ? 0 : block.probability[i], 1});
  }
}

void UnitCounts::merge(const UnitCounts& other) {
  clusters_.merge(other.clusters_);
  strata_.merge(other.strata_);
  stratified_ = stratified_ || other.stratified_;
  probabilities_ += other.probabilities_;
}

void UnitCounts::finish() {
  clusters_.consolidate();
  for (const GroupSums::Entry& cluster : clusters_.entries()) {
    if (stratified_) strata_.add({cluster.stratum, 0, 0, 1});
    probabilities_ += cluster.probability;
  }
  strata_.consolidate();
}

int64_t UnitCounts::units(int64_t rows) const {
  return clusters_.entries().empty() ? rows : static_cast<int64_t>(clusters_.entries().size());
}

}  // namespace blb
