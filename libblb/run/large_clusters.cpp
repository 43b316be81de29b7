#include "run/large_clusters.h"

#include "clusters/wild.h"

namespace blb {
namespace {

// The sums of all large clusters, and those of one subset, each take at most 128 MB.
constexpr double kMostSummedValues = 0x1p24;
// Up to this many, all clusters count as large, so that none is drawn whole.
constexpr double kCheapSummedValues = 0x1p18;
// Sums are used where the large clusters would bring this share of a subset's rows,
constexpr double kLeastLargeShare = 0.2;
// and so many that resampling them would take longer than the passes that sum them, or much memory,
constexpr double kLeastShareOfData = 0.025;
constexpr double kManyLargeRows = 250000;
// unless the sums outnumber the values in those rows so far that a resample would be slower.
constexpr double kMostSumsPerValue = 16;

// A cluster is small if b like it would hold at most twice the rows of a subset of independent
// ones, or if its sums would not be far fewer than its values.
double largest_small_size(const Dataset& data, int64_t b, uword width) {
  const auto usual_rows = static_cast<double>(SizeRule().at(data.rows(), 0));
  const double size =
      2 * std::max(usual_rows / static_cast<double>(b),
                   static_cast<double>(width) / static_cast<double>(data.schema().record_width()));
  const auto room = static_cast<size_t>(kMostSummedValues / static_cast<double>(width));
  std::vector<double> larger;
  for (const Tally::Entry& cluster : data.unit_counts().clusters().entries()) {
    if (cluster.amount > size) larger.push_back(cluster.amount);
  }
  if (larger.size() <= room) return size;
  const auto first_left_out = larger.begin() + static_cast<std::ptrdiff_t>(room);
  std::nth_element(larger.begin(), first_left_out, larger.end(), std::greater<>());
  return *first_left_out;
}

// What a subset of b clusters would hold, if they were drawn whole and by their size.
struct Expected {
  Expected(const Dataset& data, int64_t b, double small_size) {
    const double least = static_cast<double>(b) / static_cast<double>(data.units());
    const double of_a_row = static_cast<double>(b) / 2 / static_cast<double>(data.rows());
    for (const Tally::Entry& cluster : data.unit_counts().clusters().entries()) {
      const double chance = std::clamp(of_a_row * cluster.amount, least, 1.0);
      clusters += chance;
      (cluster.amount > small_size ? large_rows : small_rows) += chance * cluster.amount;
    }
  }

  double clusters = 0;
  double small_rows = 0;
  double large_rows = 0;
};

}  // namespace

bool cluster_sums_pay(const Dataset& data, int64_t b, uword width) {
  if (!data.schema().clustered || !data.by_influence()) return false;
  const Expected subset(data, b, largest_small_size(data, b, width));
  const double rows = subset.small_rows + subset.large_rows;
  const double values = rows * static_cast<double>(data.schema().record_width());
  const double many =
      std::min(kManyLargeRows, kLeastShareOfData * static_cast<double>(data.rows()));
  return subset.large_rows >= std::max(many, kLeastLargeShare * rows) &&
         subset.clusters * static_cast<double>(width) <=
             std::min(kMostSummedValues, kMostSumsPerValue * values);
}

SummedClusters sum_large_clusters(Dataset& data, const Assessment& fit, int64_t b) {
  const uword width = fit.cluster_terms->width();
  const bool cheap =
      static_cast<double>(data.units()) * static_cast<double>(width) <= kCheapSummedValues;
  const double small_size = cheap ? 0 : largest_small_size(data, b, width);
  Thinning thinning;
  for (const Tally::Entry& cluster : data.unit_counts().clusters().entries()) {
    if (cluster.amount > small_size) thinning.large.add(cluster);
  }
  thinning.all = static_cast<int64_t>(thinning.large.entries().size()) == data.units();

  ClusterPass pass;
  pass.terms = fit.cluster_terms;
  pass.large = thinning.large;
  Totals totals = data.reduce(std::make_shared<ClusterPass>(pass));
  // A count's variance over its squared mean is the cluster's chance of being in the subset.
  const double small_rows = Expected(data, b, small_size).small_rows;
  const auto rows = static_cast<double>(data.rows());
  const RowChances kept = pass.terms->rows_to_keep(totals, small_rows / rows);
  thinning.chance = std::min(1.0, kept.chance);
  thinning.importance_scale = kept.importance_scale;
  const double held = std::min(rows, small_rows + kept.rows);
  data.thin_to(std::max(1.0, held / static_cast<double>(b)));
  auto sums = std::make_shared<ClusterSums>();
  sums->terms = pass.terms;
  sums->large = std::move(pass.of_large(totals));
  sums->total = pass.of_others(totals);
  for (const Tally::Entry& cluster : thinning.large.entries()) {
    const std::optional<uword> index = sums->large.find(cluster.label);
    require_intact(index.has_value());
    sums->total += vec(sums->large.sums(index.value()), width);
  }
  return {std::move(thinning), std::move(sums)};
}

std::optional<ClusterScores> cluster_scores(Dataset& data, const Assessment& fit,
                                            const SummedClusters& summed, uword entries) {
  const Schema& schema = data.schema();
  if (!fit.linear_terms || !schema.clustered || schema.two_way || schema.stratified ||
      !keeps_cluster_scores(static_cast<uword>(data.units()), entries)) {
    return std::nullopt;
  }
  LabelSums sums;
  if (summed.thinning && summed.thinning->all) {
    sums = summed.sums->large;
  } else {
    ClusterPass pass;
    pass.terms = fit.linear_terms;
    pass.large = data.unit_counts().clusters();
    Totals totals = data.reduce(std::make_shared<ClusterPass>(pass));
    sums = std::move(pass.of_large(totals));
  }
  sums.sort();
  return fit.linear_terms->linearised(sums.matrix());
}

}  // namespace blb
