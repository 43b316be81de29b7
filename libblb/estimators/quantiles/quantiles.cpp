#include "estimators/quantiles/quantiles.h"

#include "estimators/quantiles/cluster_terms.h"
#include "estimators/quantiles/influence.h"
#include "estimators/quantiles/position.h"
#include "support/registry.h"

namespace blb {
namespace {

// Each takes two histograms of 16 KB on every thread, so this many may take 640 MB.
constexpr double kMostQuantiles = 20000;
// A resample's quantile leaves a bracket of this many standard deviations once in 16,000, and a few
// more rows allow for the skewness in a thin tail. Beyond the bracket a subset's own rows serve.
constexpr double kBracketDeviations = 4;
constexpr double kBracketMargin = 20;
// The brackets travel with every plan, so they are narrowed to about this many values, or 50 MB.
constexpr double kMostBracketValues = 2e6;

// The variance of the weight below a quantile, over tau (1 - tau). With clusters it is taken to be
// as large as if each lay on one side.
double weight_variance(const FullData& data) {
  const WeightSums& weights = data.units.weights();
  if (data.frequencies && !data.schema.clustered) return weights.total;
  const double of_rows = weights.squares * square(data.weight_scale());
  double squared_sizes = 0;
  for (const Tally::Entry& cluster : data.units.clusters().entries()) {
    squared_sizes += square(cluster.amount);
  }
  return of_rows * std::max(1.0, squared_sizes / static_cast<double>(data.rows));
}

// How far each quantile may move, in ranks.
vec widest_reach(const FullData& data, const vec& probabilities) {
  return kBracketMargin + kBracketDeviations * arma::sqrt(probabilities % (1 - probabilities) *
                                                          weight_variance(data));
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
  return edges <= kMostEdges && data.cluster_sums_pay(edges, false) ? ranks : vec();
}

std::shared_ptr<const ClusterTerms> binned(const FullData& data, const vec& probabilities,
                                           const vec& ranks,
                                           const std::vector<Brackets>& brackets) {
  auto terms = std::make_shared<QuantileTerms>();
  terms->probabilities = probabilities;
  terms->order = data.schema.order;
  terms->weight_scale = data.weight_scale();
  terms->row_weight = data.units.weights().squares / data.units.weights().total;
  for (const Brackets& of_column : brackets) terms->edges.push_back(edges_at(ranks, of_column));
  return terms;
}

vec bracket_reach(const FullData& data, const vec& probabilities, double total) {
  const vec reach = widest_reach(data, probabilities);
  const double values = std::min(1.0, 2 * arma::accu(reach) / total) *
                        data.units.weights().positive * static_cast<double>(data.schema.columns());
  if (values <= kMostBracketValues) return reach;
  return reach * kMostBracketValues / values * std::min(1.0, total / 2 / arma::accu(reach));
}

// The ranks that resamples need the values of, beside those of the quantiles.
struct Surroundings {
  Surroundings(const QuantileEstimator& known, const FullData& data)
      : edges(ranks_of_bins(data, known.probabilities, known.total)),
        reach(data.influence_b && edges.is_empty()
                  ? bracket_reach(data, known.probabilities, known.total)
                  : filled(known.probabilities.size(), 0)) {}

  bool operator==(const Surroundings& other) const {
    return arma::approx_equal(arma::join_cols(edges, reach),
                              arma::join_cols(other.edges, other.reach), "absdiff", 0);
  }

  std::vector<Brackets> select(const QuantileEstimator& known, const FullData& data) const {
    std::vector<RankRange> wanted;
    for (uword j = 0; j < data.schema.columns(); ++j) {
      for (uword i = 0; i < reach.n_elem; ++i) {
        const QuantilePosition position(known.probabilities[i], known.total);
        wanted.push_back({j, std::max(0.0, position.low - reach[i]), position.high + reach[i]});
      }
      for (const double rank : edges) wanted.push_back({j, rank, rank});
    }
    return select_brackets(wanted, data.schema.columns(), known.weight_scale, data.reduce);
  }

  vec edges;  // of bins
  vec reach;  // of the bracket around each quantile
};

}  // namespace

void register_quantiles(Registry& classes) {
  classes.add<QuantileEstimator>("quantiles");
  classes.add<HistogramPass>("radix histogram");
  classes.add<BracketPass>("quantile brackets");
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

FullFit QuantileEstimator::fit_full_data(const FullData& data) const {
  require_observations(data);
  QuantileEstimator known = *this;
  known.weight_scale = data.weight_scale();
  known.total = std::round(known.weight_scale * data.units.weights().total);
  FullFit fit;
  // The passes that find the quantiles also find what the first clustering needs around them.
  const Surroundings wanted(known, data);
  const std::vector<Brackets> found =
      data.estimating ? wanted.select(known, data) : std::vector<Brackets>();
  vec quantiles(found.size() * probabilities.size());
  for (uword entry = 0; entry < quantiles.n_elem; ++entry) {
    const QuantilePosition position(probabilities[entry % probabilities.size()], known.total);
    const Brackets& around = found[entry / probabilities.size()];
    quantiles[entry] = position.between(around.values[around.index_of(position.low)],
                                        around.values[around.index_of(position.high)]);
  }
  fit.assess = [known, wanted, found, quantiles](const FullData& clustered) {
    Assessment assessment;
    const auto fitter = std::make_shared<QuantileEstimator>(known);
    assessment.for_subsets = fitter;
    if (!clustered.estimating) return assessment;
    const Surroundings needed(known, clustered);
    std::vector<Brackets> around = needed == wanted ? found : needed.select(known, clustered);
    assessment.influence = quantile_influence(clustered, known.probabilities, quantiles, around);
    if (!needed.edges.is_empty())
      assessment.cluster_terms = binned(clustered, known.probabilities, needed.edges, around);
    if (!needed.reach.is_zero()) fitter->brackets = std::move(around);
    return assessment;
  };
  if (!data.estimating) return fit;
  fit.estimate = quantiles;
  const vec beyond = (known.total - 1) * arma::min(vec(probabilities), 1 - vec(probabilities));
  const uvec extremes = arma::find(arma::repmat(beyond, data.schema.columns(), 1) < 1);
  if (!extremes.is_empty()) {
    fit.notices.push_back(
        {BLB_CAUSE_EXTREME_QUANTILE,
         "A quantile is the smallest or largest value, or next to it. No resample "
         "goes beyond those, so no bootstrap gives their uncertainty.",
         extremes});
  }
  return fit;
}

void QuantileEstimator::validate(const Schema& schema) const {
  require_intact(brackets.empty() || brackets.size() == schema.columns());
  for (const Brackets& of_column : brackets) {
    require_intact(of_column.below.n_elem == of_column.values.n_elem &&
                   of_column.through.n_elem == of_column.values.n_elem);
  }
}

}  // namespace blb
