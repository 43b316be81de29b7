#include "estimators/quantiles/quantiles.h"

#include "estimators/quantiles/cluster_terms.h"
#include "estimators/quantiles/influence.h"
#include "estimators/quantiles/position.h"
#include "estimators/quantiles/quantile_subset.h"
#include "support/registry.h"

namespace blb {
namespace {

// Each takes two histograms of 16 KB on every thread, so this many may take 640 MB.
constexpr double kMostQuantiles = 20000;
// A resample's quantile leaves a band of this many standard deviations once in 16,000, and a few
// more rows allow for the skewness in a thin tail. Beyond the band a subset's own rows serve.
constexpr double kBandDeviations = 4;
constexpr double kBandMargin = 20;
// The bands travel with every plan, so they are narrowed to about this many values, or 50 MB.
constexpr double kMostBandValues = 2e6;

// The variance of the weight below a quantile, over tau (1 - tau). With clusters it is taken to be
// as large as if each lay on one side.
double weight_variance(const FullData& data) {
  const WeightSums& weights = data.units.weights();
  if (data.frequencies && !data.schema.clustered) return weights.total;
  const double of_rows = weights.squares * square(data.weight_scale());
  double squared_sizes = 0;
  for (const GroupSums::Entry& cluster : data.units.clusters().entries()) {
    squared_sizes += square(cluster.amount);
  }
  return of_rows * std::max(1.0, squared_sizes / static_cast<double>(data.rows));
}

// How far each quantile may move, in ranks.
vec widest_reach(const FullData& data, const vec& probabilities) {
  return kBandMargin +
         kBandDeviations * arma::sqrt(probabilities % (1 - probabilities) * weight_variance(data));
}

// Empty unless bins are to stand for the rows of large clusters.
vec ranks_of_bins(const FullData& data, const vec& probabilities, double total) {
  // With fewer rows, a quantile is placed less well than to 0.02 standard errors.
  constexpr int64_t kFewestBinnedRows = 50000;
  constexpr uword kMostEdges = 8192;  // each takes a histogram
  const uword columns = data.schema.columns();
  if (!data.schema.clustered || data.rows < kFewestBinnedRows) return {};
  vec ranks = edge_ranks(probabilities, widest_reach(data, probabilities), total);
  const uword edges = ranks.n_elem * columns;
  return edges <= kMostEdges && data.cluster_sums_pay(edges) ? ranks : vec();
}

std::shared_ptr<const ClusterTerms> binned(const FullData& data, const vec& probabilities,
                                           const vec& ranks, const std::vector<Bands>& bands) {
  auto terms = std::make_shared<QuantileTerms>();
  terms->probabilities = probabilities;
  terms->order = data.schema.order;
  terms->weight_scale = data.weight_scale();
  for (const Bands& of_column : bands) terms->edges.push_back(edges_at(ranks, of_column));
  return terms;
}

vec band_reach(const FullData& data, const vec& probabilities, double total) {
  const vec reach = widest_reach(data, probabilities);
  const double values = std::min(1.0, 2 * arma::accu(reach) / total) *
                        data.units.weights().positive * static_cast<double>(data.schema.columns());
  if (values <= kMostBandValues) return reach;
  return reach * kMostBandValues / values * std::min(1.0, total / 2 / arma::accu(reach));
}

}  // namespace

void register_quantiles(Registry& classes) {
  classes.add<QuantileEstimator>("quantiles");
  classes.add<HistogramPass>("radix histogram");
  classes.add<BandPass>("quantile bands");
  classes.add<QuantileInfluence>("quantile influence");
  classes.add<QuantileTerms>("quantile cluster terms");
}

std::vector<std::string> QuantileEstimator::entry_names(const Schema& schema) const {
  require_plain_columns(schema);
  const double size =
      static_cast<double>(probabilities.size()) * static_cast<double>(schema.columns());
  if (size > kMostQuantiles) {
    fail(Fault::kLimit, "there would be ", size, " quantiles; the limit is ", kMostQuantiles);
  }
  std::vector<std::string> names;
  for (uword j = 0; j < schema.columns(); ++j) {
    for (const double probability : probabilities) {
      require(probability >= 0 && probability <= 1, "probability", probability, "from 0 to 1");
      const std::string label = text(100 * probability, "%");
      names.push_back(!labelled              ? schema.name(j)
                      : schema.columns() > 1 ? schema.name(j) + " " + label
                                             : label);
    }
  }
  return names;
}

std::unique_ptr<SubsetFit> QuantileEstimator::fit_subset(const SubsetData& data) const {
  return fit_quantile_subset(*this, data);
}

Capabilities QuantileEstimator::capabilities() const {
  Capabilities offered;
  offered.full_fit = true;
  offered.influence = true;
  return offered;
}

FullFit QuantileEstimator::fit_full_data(const FullData& data) const {
  require_observations(data);
  FullFit fit;
  auto known = std::make_shared<QuantileEstimator>(*this);
  known->weight_scale = data.weight_scale();
  known->total = std::round(known->weight_scale * data.units.weights().total);
  fit.for_subsets = known;
  if (!data.estimating) return fit;

  const vec edges = ranks_of_bins(data, probabilities, known->total);
  const bool banded = data.influence_b && edges.is_empty();
  const vec reach =
      banded ? band_reach(data, probabilities, known->total) : filled(probabilities.size(), 0);
  std::vector<RankRange> wanted;
  for (uword j = 0; j < data.schema.columns(); ++j) {
    for (uword i = 0; i < reach.n_elem; ++i) {
      const QuantilePosition position(probabilities[i], known->total);
      wanted.push_back({j, std::max(0.0, position.low - reach[i]), position.high + reach[i]});
    }
  }
  vec& quantiles = fit.estimate.emplace(wanted.size());
  for (uword j = 0; j < data.schema.columns(); ++j) {
    for (const double rank : edges) wanted.push_back({j, rank, rank});
  }
  std::vector<Bands> bands =
      select_bands(wanted, data.schema.columns(), known->weight_scale, data.reduce);
  for (uword entry = 0; entry < quantiles.n_elem; ++entry) {
    const QuantilePosition position(probabilities[entry % reach.n_elem], known->total);
    const Bands& around = bands[wanted[entry].column];
    quantiles[entry] = position.between(around.values[around.index_of(position.low)],
                                        around.values[around.index_of(position.high)]);
  }
  fit.influence = quantile_influence(data, probabilities, quantiles, bands);
  fit.discrete = true;
  const vec beyond = (known->total - 1) * arma::min(vec(probabilities), 1 - vec(probabilities));
  const uvec extremes = arma::find(arma::repmat(beyond, data.schema.columns(), 1) < 1);
  if (!extremes.is_empty()) {
    fit.notices.push_back(
        {NoticeKind::kCoarse,
         "A quantile is the smallest or largest value, or next to it. No resample "
         "goes beyond those, so no bootstrap gives their uncertainty.",
         extremes});
  }
  if (!edges.is_empty()) fit.cluster_terms = binned(data, probabilities, edges, bands);
  fit.binned_weight = data.units.weights().squares / data.units.weights().total;
  if (banded) known->bands = std::move(bands);
  return fit;
}

void QuantileEstimator::validate(const Schema& schema) const {
  require_intact(bands.empty() || bands.size() == schema.columns());
  for (const Bands& of_column : bands) {
    require_intact(of_column.below.n_elem == of_column.values.n_elem &&
                   of_column.through.n_elem == of_column.values.n_elem);
  }
}

}  // namespace blb
