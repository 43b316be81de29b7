#include "run/rule_maker.h"

namespace blb {
namespace {

// What screening may add to the estimator's calls: in any run; where that screening shows that a
// few units matter; and where a run's subsets disagree, usually and at most.
constexpr double kCheapScreening = 0.25;
constexpr double kCloserScreening = 0.5;
constexpr double kNeededScreening = 1;
constexpr double kDearestScreening = 3;
// Units drawn independently, this many on average, leave a subset empty only once in e^30.
constexpr int64_t kFewestExpectedUnits = 30;

Sampling choose_sampling(const Dataset& data, const Options& options, const AssessedFit& fit) {
  if (options.block) return Sampling::kContiguous;
  if (data.schema().has(Role::kProbability)) return Sampling::kGiven;
  if (options.sampling == Sampling::kDisjoint) return options.sampling;
  return fit.influence && data.by_influence() ? Sampling::kInfluence : Sampling::kUniform;
}

// Enough subsets, taking their turns, to hold every unit.
int64_t covering_subsets(int64_t units, int64_t b) { return (units - 1) / b + 1; }

}  // namespace

RuleMaker::RuleMaker(Dataset& data, const Options& options, const AssessedFit& fit,
                     const InfluenceSums& sums, uword entries, SummedClusters summed)
    : data_(data),
      options_(options),
      fit_(fit),
      sums_(sums),
      entries_(entries),
      sampling_(choose_sampling(data, options, fit)),
      summed_(std::move(summed)) {}

ResampleSettings RuleMaker::resampling(int64_t b) const {
  ResampleSettings resampling;
  resampling.method = options_.method;
  resampling.law = data_.law();
  resampling.block = options_.block.value_or(1);
  resampling.r = options_.r.value_or(options_.max_r);
  if (!options_.r) resampling.stopping = options_.stopping_r;
  resampling.studentize = options_.studentize;
  resampling.matched = sums_.matching.has_value();
  if (is_rescaled(options_.method)) {
    resampling.scale =
        std::pow(static_cast<double>(b) / static_cast<double>(data_.units()), options_.rate);
    resampling.center = fit_.estimate.value_or(vec());
  }
  return resampling;
}

Scheme RuleMaker::scheme(int64_t b) const {
  if (options_.method != Method::kBlb || b == data_.units()) return Scheme::kWhole;
  switch (sampling_) {
    case Sampling::kDisjoint:
      return Scheme::kDisjoint;
    case Sampling::kContiguous:
      return Scheme::kContiguous;
    case Sampling::kInfluence:
    case Sampling::kGiven:
      return Scheme::kIndependent;
    default:
      return Scheme::kUniform;
  }
}

// One pass finds the keys at which the units' random order is cut.
void RuleMaker::cut_into_parts(int64_t b, SubsetSetup& setup) {
  SamplingRule& rule = setup.draw.rule;
  const bool open_ended = !options_.s || options_.precision;
  setup.most_subsets = std::min(data_.units() / b, open_ended ? setup.most_subsets : *options_.s);
  Draw search;
  search.task = Task::kCuts;
  search.rule = rule;
  search.rule.scheme = Scheme::kUniform;
  search.rule.counting = Counting::kRows;
  search.parts = setup.most_subsets;
  for (SamplingRule::Stratum& stratum : search.rule.strata) {
    if (stratum.take < 2) {
      fail(Fault::kArgument, "a stratum of ", stratum.units, " ", data_.schema().unit_name(),
           " is too small to give 2 to each disjoint subset of b = ", b,
           ": raise b, or use other sampling");
    }
    stratum.take *= search.parts;
  }
  auto cuts = std::move(data_.run(setup.estimator, search, 1).front().cuts);
  require_intact(cuts.size() == rule.strata.size());
  for (size_t h = 0; h < cuts.size(); ++h) rule.strata[h].cuts = std::move(cuts[h]);
}

void RuleMaker::weigh_by_importance(int64_t b, SubsetSetup& setup) {
  SamplingRule& rule = setup.draw.rule;
  Importance& importance = setup.draw.importance.value();
  const Failures& failures = fit_.failures;
  const uword rank =
      entries_ - std::count(failures.begin(), failures.end(), Failure::kRankDeficient);
  const ImportanceScale scale = fit_.influence->importance_scale(b, std::max<uword>(rank, 1));
  rule.importance_scale = scale.factor;
  setup.subset_units += scale.units;
  // So that no sampled row stands for over twice the usual number of observations.
  if (data_.counted()) {
    importance.of_a_count = static_cast<double>(b) / 2 / arma::accu(rule.counted) / scale.factor;
  }
  if (sums_.matching && sums_.matching->rank() > 1 && !rule.clustered &&
      !fit_.influence->weighs_contrasts()) {
    importance.contrasts = *sums_.matching;
    importance.of_contrasts = scale.units / scale.factor;
  }
  vec of_clusters = sums_.cluster_importance;
  if (!sums_.cluster_shares.is_empty()) {
    of_clusters = arma::max(of_clusters, sums_.cluster_shares * (scale.units / scale.factor));
  }
  // Most clusters keep the usual probability, and need not be listed.
  for (const uword k : uvec(arma::find(scale.factor * of_clusters > rule.least_probability()))) {
    rule.unit_importance.add(
        {data_.unit_counts().clusters().entries()[k].label, 0, 0, of_clusters[k]});
  }
  rule.unit_importance.raise_to(screened_, 1 / scale.factor);
}

SubsetSetup RuleMaker::set_up(int64_t b) {
  SubsetSetup setup{fit_.for_subsets, {}, 0, std::max(options_.max_s, options_.first_wave())};
  SamplingRule& rule = setup.draw.rule;
  rule.scheme = scheme(b);
  rule.seed = options_.seed;
  rule.clustered = data_.schema().clustered;
  rule.given_probabilities = sampling_ == Sampling::kGiven;
  if (data_.counted()) {
    rule.counting = fit_.counting;
    rule.counted = data_.resampled();
  }
  const int64_t fewest = sampling_ == Sampling::kInfluence ? kFewestExpectedUnits : 0;
  rule.allocate(std::min(std::max(b, fewest), data_.units()), data_.units(),
                data_.unit_counts().strata());
  for (const SamplingRule::Stratum& stratum : rule.strata) {
    setup.subset_units += static_cast<double>(stratum.take);
  }
  if (fit_.influence) {
    Importance& importance = setup.draw.importance.emplace();
    importance.influence = fit_.influence;
    importance.variance = fit_.sums.row_variance;
    importance.counting = rule.counting;
  }
  rule.thinning = summed_.thinning;
  setup.draw.cluster_sums = summed_.sums;
  if (sums_.matching) setup.matching = &*sums_.matching;
  setup.draw.resampling = resampling(b);
  if (rule.scheme == Scheme::kContiguous) rule.rows = data_.ranges();
  if (rule.scheme == Scheme::kDisjoint) cut_into_parts(b, setup);
  if (rule.scheme == Scheme::kIndependent && !rule.given_probabilities) {
    weigh_by_importance(b, setup);
  }
  return setup;
}

// On each subset, if the calls are to be no more than `budget` times the run's.
int64_t RuleMaker::screening_calls(int64_t b, double budget) const {
  if (sampling_ != Sampling::kInfluence || b >= data_.units() ||
      fit_.influence->fidelity() != Fidelity::kProxy) {
    return 0;
  }
  const auto calls = static_cast<int64_t>(budget * options_.usual_resamples());
  return std::min(kMostScreeningCalls, calls / covering_subsets(data_.units(), b));
}

bool RuleMaker::screen_before_run(int64_t b) {
  if (screening_calls(b, kCheapScreening) < kFewestScreeningCalls ||
      !variances_disagree(screen(b, kFewestScreeningCalls))) {
    return false;
  }
  screen(b, screening_calls(b, kCloserScreening));
  return true;
}

bool RuleMaker::screen_after_run(int64_t b) {
  if (screening_calls(b, kDearestScreening) < kFewestScreeningCalls) return false;
  screen(b, std::max(kFewestScreeningCalls, screening_calls(b, kNeededScreening)));
  return true;
}

std::vector<Screened> RuleMaker::screen(int64_t b, int64_t calls) {
  SubsetSetup setup = set_up(b);
  Draw& draw = setup.draw;
  draw.task = Task::kScreen;
  draw.resampling.r = calls;
  // Other subsets than the run's, so that a unit's probability does not depend on its turn.
  draw.rule.seed = stream_key(options_.seed, Purpose::kScreening, -++screenings_);
  std::vector<Screened> subsets;
  // Together they hold all the data, so no more are drawn at a time than the run draws.
  for (const int64_t all = covering_subsets(data_.units(), b); draw.first < all;
       draw.first += draw.count) {
    draw.count = std::min(options_.first_wave(), all - draw.first);
    for (TaskResult& answer : data_.run(setup.estimator, draw, setup.subset_units)) {
      subsets.push_back(std::move(answer.screened));
    }
  }
  screened_.raise_to(screened_probabilities(subsets, entries_, calls, b, data_.units()), 1);
  return subsets;
}

}  // namespace blb
