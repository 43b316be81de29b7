#include "engine/run.h"

#include "engine/absorption.h"
#include "engine/full_estimate.h"
#include "engine/run_notices.h"
#include "engine/schedule.h"
#include "engine/subset_size.h"
#include "quality/few_clusters.h"
#include "quality/measures.h"
#include "quality/notices.h"
#include "quality/subset_checks.h"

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
    return notice.kind == NoticeKind::kSmallB || notice.kind == NoticeKind::kCoarse;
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

void limit_units(const vec& most, SubsetResult& subset) {
  vec& units = subset.effective_units;
  if (units.is_empty()) units = most;
  for (uword j = 0; j < most.n_elem; ++j) units[j] = std::fmin(units[j], most[j]);
}

class Analysis {
 public:
  Analysis(const Source& source, const SharedEstimator& estimator, const Options& options,
           Context& context)
      : estimator_(*estimator),
        options_(options),
        context_(context),
        data_(source, estimator, options, context) {
    blank_.names = checked_names(*estimator, options, data_.schema());
    blank_.b = first_b(data_, options, blank_.size());
    check_b(blank_.b, data_, *estimator, options);
    // Clusters may turn out not to need their rows.
    if (!data_.schema().clustered) require_room(blank_.b, data_, options);
    fit_ = full_estimate(data_, estimator, options, blank_.b, context.monitor);
    if (fit_.cluster_terms) summed_ = sum_large_clusters(data_, fit_, blank_.b);
    require_room(blank_.b, data_, options);
    sums_ = sum_influence(data_, options, blank_.size(), blank_.b < data_.units(), fit_);
    blank_.rows = data_.rows();
    blank_.units = data_.units();
    blank_.strata = static_cast<int64_t>(data_.unit_counts().strata().entries().size());
    blank_.seed = options.seed;
    blank_.method = options.method;
    blank_.solver = fit_.solver;
    blank_.estimate = fit_.estimate;
    blank_.groups = fit_.groups;
    blank_.summary = fit_.summary;
    blank_.row_variance = fit_.row_variance;
    blank_.knows_influence = estimator->capabilities().influence && !options.skip_estimate &&
                             fit_.why_no_influence.empty();
  }

  Result resample() {
    Designer designer(data_, options_, fit_, sums_, blank_.size(), summed_);
    blank_.sampling = designer.sampling();
    blank_.discrete = blank_.sampling == Sampling::kInfluence && fit_.discrete;
    const int64_t b = designer.screen_before_run(blank_.b) ? widened(blank_.b) : blank_.b;
    Result result = options_.search_b ? search(designer) : at(designer, b);
    if (subsets_disagree(result) && designer.screen_after_run(result.b)) {
      result = at(designer, widened(result.b));
    }
    notice_few_clusters(data_.unit_counts().clusters(), sums_.effective_clusters, result);
    notice_unresolved(sums_.unresolved, result);
    add_run_notices(data_, estimator_, options_, fit_, result);
    notice_noise(result);
    result.passes = data_.passes();
    result.timings = context_.timings;
    return result;
  }

 private:
  // An estimator that rests on few units also depends on some that screening cannot find: those
  // that make up its denominators. Their noise inflates the standard errors, by half as much at
  // twice b.
  int64_t widened(int64_t b) const {
    return options_.sets_b() ? b : std::max(b, std::min(2 * b, largest_b(data_, options_)));
  }

  Result at(Designer& designer, int64_t b) {
    Result result = blank_;
    result.b = b;
    run_subsets(data_, designer.set_up(b), options_, context_.monitor, result);
    apply_failure_policy(result, fit_.failures, estimator_.remedies());
    notice_degenerate_errors(result);
    for (SubsetResult& subset : result.subsets) limit_units(fit_.group_units, subset);
    const WeightSums& weights = data_.unit_counts().weights();
    const double copies = data_.counted() ? weights.squares / weights.total : 1;
    for (Notice& notice : check_subset_size(result, options_.block.value_or(1), copies)) {
      result.notices.push_back(std::move(notice));
    }
    return result;
  }

  Result search(Designer& designer) {
    const int64_t largest = largest_b(data_, options_);
    Result result = at(designer, blank_.b);
    while (result.b < largest) {
      const Result smaller = std::exchange(result, at(designer, std::min(2 * result.b, largest)));
      if (has_settled(smaller, result)) return result;
    }
    if (result.whole()) return result;
    result.notices.push_back(
        {NoticeKind::kCapReached,
         text("b reached ", result.b, ", the most that fits in ",
              options_.sampling == Sampling::kDisjoint ? "disjoint subsets" : "the memory limit",
              ", before the standard errors settled."),
         {}});
    return result;
  }

  const Estimator& estimator_;
  const Options& options_;
  Context& context_;
  Dataset data_;
  FullFit fit_;
  SummedClusters summed_;
  InfluenceSums sums_;
  Result blank_;  // all but what resampling finds
};

Result analyse(const Source& source, const SharedEstimator& estimator, const Options& options,
               Context& context, Stopwatch& watch) {
  Analysis analysis(source, estimator, options, context);
  context.timings.estimate = watch.lap();
  return analysis.resample();
}

}  // namespace

Result run(const Source& source, const SharedEstimator& estimator, const Options& options) {
  check_options(options, *estimator);
  const auto* held = std::get_if<const Table*>(&source);
  const Table* table = held != nullptr && (*held)->rows() > 0 ? *held : nullptr;
  // A table can be refused before any pass is spent on it.
  if (table != nullptr) checked_names(*estimator, options, table->schema());
  Context context(options);
  Stopwatch watch;
  if (table == nullptr || table->absorbed().empty())
    return analyse(source, estimator, options, context, watch);

  if (const std::optional<std::string> other = estimator->unless_linear()) {
    fail(Fault::kArgument, "only a linear model can absorb effects, and this is ", *other);
  }
  if (options.block) {
    fail(Fault::kArgument, "absorbed effects are resampled by cluster, and take no block length");
  }
  const Absorption absorption(*table, context);
  Options inflated = options;
  inflated.inflation = absorption.inflation();
  Result result = analyse(&absorption.table(), estimator, inflated, context, watch);
  absorption.complete(result);
  return result;
}

}  // namespace blb
