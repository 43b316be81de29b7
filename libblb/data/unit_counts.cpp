#include "data/unit_counts.h"

#include "support/numeric.h"

namespace blb {

UnitCounts::UnitCounts(const WeightSums& weights, const LabelSums& cluster_sizes)
    : weights_(weights) {
  for (uword k = 0; k < cluster_sizes.size(); ++k) {
    clusters_.add({cluster_sizes.label(k), 0, 0, *cluster_sizes.sums(k)});
  }
}

void UnitCounts::add_weights(const Block& block) {
  for (const double weight : block.weight) {
    weights_.total += weight;
    weights_.squares += weight * weight;
    weights_.positive += weight > 0 ? 1 : 0;
    if (!weights_.fractional && !is_whole(weight, kCountSlack * (1 + weight))) {
      weights_.fractional = weight;
    }
  }
  for (uword i = 0; i < block.stratum.size(); ++i) {
    stratum_weights_.add({block.stratum[i], 0, 0, std::round(block.weight[i])});
  }
}

void UnitCounts::add(const Block& block, bool weighted) {
  const uword rows = block.rows();
  if (weighted) {
    add_weights(block);
  } else {
    for (double* sum : {&weights_.total, &weights_.squares, &weights_.positive}) {
      *sum += static_cast<double>(rows);
    }
  }
  stratified_ = !block.stratum.empty();
  for (const int64_t label : block.crossed_cluster) ++*crossed_[label];
  if (block.cluster.empty()) {
    for (const int64_t label : block.stratum) strata_.add({label, 0, 0, 1});
    probabilities_ += arma::accu(block.probability);
    return;
  }
  for (uword i = 0; i < rows; ++i) {
    clusters_.add({block.cluster[i], stratified_ ? block.stratum[i] : 0,
                   block.probability.is_empty() ? 0 : block.probability[i], 1, block.number(i)});
  }
}

void UnitCounts::merge(const UnitCounts& other) {
  clusters_.merge(other.clusters_);
  crossed_.merge(other.crossed_);
  strata_.merge(other.strata_);
  stratum_weights_.merge(other.stratum_weights_);
  weights_.total += other.weights_.total;
  weights_.squares += other.weights_.squares;
  weights_.positive += other.weights_.positive;
  if (!weights_.fractional) weights_.fractional = other.weights_.fractional;
  stratified_ = stratified_ || other.stratified_;
  probabilities_ += other.probabilities_;
}

void UnitCounts::relabel(const Relabel& cluster, const Relabel& crossed, const Relabel& stratum) {
  for (Tally* tally : {&clusters_, &strata_, &stratum_weights_}) {
    const Tally given = std::exchange(*tally, {});
    for (Tally::Entry entry : given.entries()) {
      entry.label = (tally == &clusters_ ? cluster : stratum)(entry.label);
      if (tally == &clusters_ && stratified_) entry.stratum = stratum(entry.stratum);
      tally->add(entry);
    }
  }
  const LabelSums given = std::exchange(crossed_, LabelSums(1));
  for (uword k = 0; k < given.size(); ++k) *crossed_[crossed(given.label(k))] = *given.sums(k);
}

void UnitCounts::finish() {
  clusters_.sort();
  for (const Tally::Entry& cluster : clusters_.entries()) {
    if (stratified_) strata_.add({cluster.stratum, 0, 0, 1});
    probabilities_ += cluster.probability;
  }
  strata_.sort();
  stratum_weights_.sort();
}

vec UnitCounts::resampled(int64_t rows, bool counted) const {
  if (!stratified_)
    return {counted ? std::round(weights_.total) : static_cast<double>(units(rows))};
  std::vector<double> totals;
  for (const Tally::Entry& stratum : (counted ? stratum_weights_ : strata_).entries()) {
    totals.push_back(stratum.amount);
  }
  return totals;
}

bool UnitCounts::weighted_by_strata() const {
  double between = 0;
  for (const Tally::Entry& stratum : stratum_weights_.entries()) {
    between += square(stratum.amount) / strata_.amount_of(stratum.label);
  }
  return between >= (1 - kCountSlack) * weights_.squares;
}

int64_t UnitCounts::units(int64_t rows) const {
  return clusters_.entries().empty() ? rows : static_cast<int64_t>(clusters_.entries().size());
}

}  // namespace blb
