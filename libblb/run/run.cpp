#include "run/run.h"

#include "clusters/two_way.h"
#include "results/few_clusters.h"
#include "results/measures.h"
#include "results/notices.h"
#include "results/subset_checks.h"
#include "run/full_estimate.h"
#include "run/run_notices.h"
#include "run/schedule.h"
#include "run/subset_size.h"

namespace blb {
namespace {

// A bias that falls as 1/b is, after a doubling, as large as the change that the doubling made.
constexpr double kSettledChange = 0.02;

std::vector<std::string> checked_names(const Estimator& estimator, const Options& options,
                                       const Schema& schema) {
  std::vector<std::string> names = estimator.shown_names(schema);
  check_options(options, schema, names.size());
  return names;
}

bool has_settled(const Result& smaller, const Result& larger) {
  const auto is_small_b = [](const Notice& notice) {
    return notice.kind() == BLB_NOTICE_SMALL_B || notice.kind() == BLB_NOTICE_COARSE;
  };
  if (smaller.withheld.n_elem != larger.withheld.n_elem ||
      std::any_of(larger.notices.begin(), larger.notices.end(), is_small_b)) {
    return false;
  }
  const vec change = arma::log(standard_errors(larger) / standard_errors(smaller));
  const uvec known = arma::find_finite(change);
  if (known.is_empty()) return true;
  const vec noise = resampling_error(larger)(known);
  const double chance = std::sqrt(2.0) * arma::norm(noise) / static_cast<double>(known.n_elem);
  return std::abs(arma::mean(change(known))) <= std::max(kSettledChange, chance);
}

// One clustering's part of a run.
class Analysis {
 public:
  Analysis(const Source& source, const SharedEstimator& estimator, const Options& options,
           Context& context, std::optional<FullFit>& fit, Way way = Way::kMany)
      : estimator_(*estimator),
        options_(options),
        context_(context),
        data_(source, estimator, options, context, way) {
    blank_.names = checked_names(*estimator, options, data_.schema());
    blank_.b = first_b(data_, options, std::max(blank_.size(), estimator->traits().coefficients));
    check_b(blank_.b, data_, *estimator, options);
    // Clusters may turn out not to need their rows.
    if (!data_.schema().clustered) require_room(blank_.b, data_, options);
    fit_ = full_estimate(data_, estimator, options, blank_.b, context.monitor, fit);
    if (data_.schema().two_way) require_two_way();
    if (fit_.cluster_terms) summed_ = sum_large_clusters(data_, fit_, blank_.b);
    require_room(blank_.b, data_, options);
    sums_ = sum_influence(data_, options, blank_.size(), blank_.b < data_.units(), fit_);
    blank_.rows = data_.rows();
    blank_.units = data_.units();
    blank_.strata = static_cast<int64_t>(data_.unit_counts().strata().entries().size());
    blank_.seed = options.seed;
    blank_.method = options.method;

    blank_.estimate = fit_.estimate;

    blank_.row_variance = fit_.sums.row_variance;
    blank_.knows_influence =
        estimator->traits().influence && !options.skip_estimate && fit_.why_no_influence.empty();
  }

  Result resample() {
    RuleMaker maker(data_, options_, fit_, sums_, blank_.size(), summed_);
    blank_.sampling = maker.sampling();
    blank_.discrete = blank_.sampling == Sampling::kInfluence && estimator_.traits().discrete;
    const int64_t b = maker.screen_before_run(blank_.b) ? widened(blank_.b) : blank_.b;
    Result result = options_.search_b ? search(maker) : at(maker, b);
    if (subsets_disagree(result) && maker.screen_after_run(result.b)) {
      result = at(maker, widened(result.b));
    }
    result.cluster_scores = cluster_scores(data_, fit_, summed_, result.size());
    if (!data_.schema().two_way)
      notice_few_clusters(data_.unit_counts().clusters().amounts(), sums_.effective_clusters,
                          result);
    notice_unresolved(sums_.unresolved, result);
    add_run_notices(data_, estimator_, options_, fit_, result);
    notice_noise(result);
    result.passes = data_.passes();
    result.timings = context_.timings;
    if (fit_.complete) fit_.complete(result);
    return result;
  }

  // For a `result` of resample(). `other()` gives that of the way with fewer clusters.
  void cross(const std::function<Result()>& other, Result& result) {
    TwoWayPass pass;
    pass.influence = fit_.influence;
    pass.entries = result.size();
    pass.clusters = static_cast<uword>(data_.units());
    pass.sums = {fit_.influence->score_count(pass.entries), data_.rows()};
    Totals totals = data_.reduce(std::make_shared<TwoWayPass>(pass));
    TwoWayVariances variances(
        pass.sums, totals, fit_.influence->of_scores(arma::eye(pass.sums.width, pass.sums.width)));
    if (fit_.influence->fidelity() != Fidelity::kExact) variances.scale_to(result, other);
    if (!sums_.effective_clusters.is_empty())
      variances.effective = arma::min(variances.effective, sums_.effective_clusters);
    make_two_way(variances, data_.unit_counts().crossed_clusters().matrix().t(), result);
    result.passes = data_.passes();
  }

  bool two_way() const { return data_.schema().two_way; }

 private:
  void require_two_way() const {
    if (fit_.influence && fit_.influence->fidelity() != Fidelity::kProxy) return;
    fail(Fault::kArgument, "two-way clusters need each row's influence, ",
         !estimator_.traits().full_fit ? "which only a built-in model or statistic has"
         : fit_.why_no_influence.empty()
             ? "which comes with the full-data estimate and the default sampling and method"
             : "and " + fit_.why_no_influence,
         ": cluster in one way");
  }

  // An estimator that rests on few units also depends on some that screening cannot find: those
  // that make up its denominators. Their noise inflates the standard errors, by half as much at
  // twice b.
  int64_t widened(int64_t b) const {
    return options_.sets_b() ? b : std::max(b, std::min(2 * b, largest_b(data_, options_)));
  }

  Result at(RuleMaker& maker, int64_t b) {
    Result result = blank_;
    result.b = b;
    run_subsets(data_, maker.set_up(b), options_, context_.monitor, result);
    apply_failure_policy(result, fit_.failures, estimator_.traits().remedies);
    notice_degenerate_errors(result);

    const WeightSums& weights = data_.unit_counts().weights();
    const double copies = data_.counted() ? weights.squares / weights.total : 1;
    for (Notice& notice : check_subset_size(result, options_.block.value_or(1), copies)) {
      result.notices.push_back(std::move(notice));
    }
    return result;
  }

  Result search(RuleMaker& maker) {
    const int64_t largest = largest_b(data_, options_);
    Result result = at(maker, blank_.b);
    while (result.b < largest) {
      const Result smaller = std::exchange(result, at(maker, std::min(2 * result.b, largest)));
      if (has_settled(smaller, result)) return result;
    }
    if (result.whole()) return result;
    result.notices.push_back(
        {BLB_CAUSE_B_CAP,
         text("b reached ", result.b, ", the most that fits in ",
              options_.sampling == Sampling::kDisjoint ? "disjoint subsets" : "the memory limit",
              ", before the standard errors settled."),
         {},
         values_of(result.b)});
    return result;
  }

  const Estimator& estimator_;
  const Options& options_;
  Context& context_;
  Dataset data_;
  AssessedFit fit_;
  SummedClusters summed_;
  InfluenceSums sums_;
  Result blank_;  // all but what resampling finds
};

}  // namespace

std::vector<Result> run_clusterings(const std::vector<Source>& sources,
                                    const SharedEstimator& estimator, const Options& options) {
  check_options(options, *estimator);
  std::optional<FullFit> fit;
  std::vector<Result> results;
  for (const Source& source : sources) {
    // A table can be refused before any pass is spent on it.
    const auto* table = std::get_if<const Table*>(&source);
    if (table != nullptr && (*table)->rows() > 0)
      checked_names(*estimator, options, (*table)->schema());
    Context context(options);
    Stopwatch watch;
    Analysis analysis(source, estimator, options, context, fit);
    context.timings.estimate = watch.lap();
    results.push_back(analysis.resample());
    if (!analysis.two_way()) continue;
    analysis.cross(
        [&] { return Analysis(source, estimator, options, context, fit, Way::kFew).resample(); },
        results.back());
  }
  return results;
}

Result run(const Source& source, const SharedEstimator& estimator, const Options& options) {
  return std::move(run_clusterings({source}, estimator, options).front());
}

}  // namespace blb
