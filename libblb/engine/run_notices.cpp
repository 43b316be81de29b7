#include "engine/run_notices.h"

#include "engine/influence_sums.h"
#include "quality/measures.h"
#include "quality/notices.h"

namespace blb {
namespace {

// Each is where standard errors become about 5 to 10% too small.
constexpr int64_t kFewestFromStratum = 10;
constexpr double kLargestLoneShare = 0.1;  // of the variance
constexpr int64_t kSmallestSubsamplingRatio = 5;

// Standard errors under the two readings of a weight differ much from this factor on. Chance alone
// gives it only with under about 15 rows.
constexpr double kLargestCountedRatio = 1.5;
// Of the weights' own effect. Another rule for interpolating a quantile stays below it.
constexpr double kLargestUnlikeness = 0.3;

// For a model, an error that few resamples leave is not the weights' doing, so the sandwiches are
// compared. A statistic may have none.
uvec differ_if_counted(Dataset& data, const FullFit& fit, const Result& result) {
  if (!data.schema().has(Role::kResponse)) {
    return differ_as_means(data.unit_counts().weights(), result);
  }
  if (!fit.often_counted || !fit.influence) return {};
  const vec counted = arma::sqrt(counted_variance(data, fit));
  vec own = arma::sqrt(fit.row_variance);
  own.replace(kNaN, 0);
  return arma::find(own > kLargestCountedRatio * counted || counted > kLargestCountedRatio * own);
}

void notice_unlike_copies(Result& result) {
  const vec& unlikeness = result.probes.front().unlike_copies;
  if (unlikeness.is_empty()) return;
  // A function that ignores its weights has been warned of.
  const uvec entries = arma::find(unlikeness > kLargestUnlikeness && standard_errors(result) > 0);
  if (entries.is_empty()) return;
  result.notices.push_back(
      {NoticeKind::kUnlikeCopies,
       text("The function does not treat weights as repetition: a weight of k and k copies of the "
            "row gave different values for ",
            list_names(result, entries),
            ", so the standard error is likely to be wrong. Use the weights in every sum, and "
            "their total in place of the number of rows."),
       entries});
}

void notice_lone_units(const Dataset& data, Result& result) {
  const vec& changes = result.probes.front().lone_units;
  if (changes.is_empty()) return;
  const uvec entries =
      arma::find(changes > kLargestLoneShare * arma::square(standard_errors(result)));
  notice_lone_strata(static_cast<int64_t>(arma::accu(data.resampled() == 1)), data.schema(),
                     entries, result);
}

// The paper's other schemes give a stratum its share of b, and the comparators scale all alike.
bool misjudges_strata(const Dataset& data, const Result& result) {
  if (result.strata < 2 || result.b == result.units) return false;
  const double share = static_cast<double>(result.b) / static_cast<double>(result.units);
  const double fewest = is_rescaled(result.method)               ? kLargestSmallStratum
                        : result.sampling == Sampling::kDisjoint ? kFewestFromStratum
                                                                 : 0;
  const std::vector<GroupSums::Entry>& strata = data.unit_counts().strata().entries();
  return std::any_of(strata.begin(), strata.end(), [&](const GroupSums::Entry& stratum) {
    return share * stratum.amount < fewest;
  });
}

}  // namespace

bool may_be_counts(const WeightSums& weights, const Schema& schema, const Options& options) {
  return !options.frequencies && !schema.clustered && !options.block && !weights.fractional &&
         weights.total > weights.positive;
}

uvec differ_as_means(const WeightSums& weights, const Result& result) {
  const bool differ = weights.squares > square(kLargestCountedRatio) * weights.total;
  return differ ? uvec(arma::find(standard_errors(result) > 0)) : uvec();
}

void notice_counts(const WeightSums& weights, const uvec& entries, Result& result) {
  if (entries.is_empty()) return;
  result.notices.push_back(
      {NoticeKind::kCountedWeights,
       text("Each of the ", count_text(result.rows),
            " rows was resampled as one observation, but their weights or trials are counts. As ",
            count_text(std::llround(weights.total)),
            " independent observations they would give a much different standard error for ",
            list_names(result, entries),
            ". Set freq = TRUE if that is what they are, or freq = FALSE if the rows are the "
            "independent units."),
       entries});
}

void notice_lone_strata(int64_t count, const Schema& schema, const uvec& entries, Result& result) {
  if (entries.is_empty()) return;
  result.notices.push_back(
      {NoticeKind::kFewClusters,
       text(count == 1 ? "A stratum has" : count_text(count) + " strata have", " only one ",
            schema.clustered ? "cluster" : "row",
            ", which no resample varies, so the standard error is too small for ",
            list_names(result, entries),
            ". Merge such a stratum with a similar one. If the estimate needs that one unit, no "
            "bootstrap can assess it."),
       entries});
}

void notice_missing_estimates(vec given, const std::vector<Notice>& others, Result& result) {
  for (const Notice& notice : others) given(notice.entries).zeros();
  const uvec missing = arma::find_nan(given);
  if (missing.is_empty()) return;
  result.notices.push_back(
      {NoticeKind::kUnassessable,
       text("The full-data estimate is missing, so there is no standard error for ",
            list_names(result, missing),
            ". Look for missing values in the data, or a division by zero."),
       missing});
}

void notice_one_resample(Result& result) {
  if (result.resamples() > 1) return;
  result.notices.push_back({NoticeKind::kUnassessable,
                            "One resample gives no standard error. Raise r or s.",
                            index_range(0, result.size())});
}

void add_run_notices(Dataset& data, const Estimator& estimator, const Options& options,
                     const FullFit& fit, Result& result) {
  const Schema& schema = data.schema();
  const auto add = [&](NoticeKind kind, std::string words, bool concerns_all) {
    result.notices.push_back(
        {kind, std::move(words), index_range(0, concerns_all ? result.size() : 0)});
  };
  if (options.estimate) notice_missing_estimates(*options.estimate, fit.notices, result);
  notice_one_resample(result);
  if (misjudges_strata(data, result)) {
    add(NoticeKind::kFewClusters,
        text("Some strata are too small for their share of b = ", result.b,
             " to stand for them, so the standard errors may be too small. Leave sampling and "
             "method at their defaults, which allow for small strata."),
        true);
  }
  if (result.strata > 1 && data.law() == CountLaw::kPoisson) {
    add(NoticeKind::kFewClusters,
        "Poisson counts do not keep the sizes of the strata, so the standard errors are those of "
        "a sample without strata, and may be far too large. Leave counts at its default.",
        true);
  }
  notice_lone_units(data, result);
  if (result.method == Method::kSubsampling &&
      result.units < kSmallestSubsamplingRatio * result.b) {
    add(NoticeKind::kSmallB,
        text("b = ", result.b, " is too large a part of n = ", result.units,
             " for subsampling, which loses the share b/n of the variance. Lower b."),
        true);
  }
  result.notices.insert(result.notices.end(), fit.notices.begin(), fit.notices.end());
  if (data.counted() && fit.split_successes) {
    add(NoticeKind::kCountedWeights,
        text("The counts times the shares in '", schema.name(Role::kResponse),
             "' are not whole numbers of successes, so ",
             fit.counting == Counting::kTrials
                 ? "they were rounded for resampling. If each observation is itself a share, use "
                   "the quasibinomial family."
                 : "each observation was taken to have its row's share. If they are trials, the "
                   "standard errors are far too small: give the shares exactly."),
        true);
  }
  const WeightSums& weights = data.unit_counts().weights();
  if (may_be_counts(weights, schema, options) && !data.unit_counts().weighted_by_strata()) {
    notice_counts(weights, differ_if_counted(data, fit, result), result);
  }
  notice_unlike_copies(result);
  if (options.wants_influence(estimator.capabilities()) && result.sampling == Sampling::kUniform &&
      !result.whole()) {
    add(NoticeKind::kUniformFallback,
        text("Subsets were drawn uniformly, not by influence: ",
             data.by_influence()
                 ? fit.why_no_influence
                 : "it needs the full-data fit or further passes, which were skipped",
             ". Standard errors that rest on rare levels or outlying rows may be wrong."),
        false);
  }
  if (!result.estimate) {
    add(NoticeKind::kNoEstimate,
        "There is no full-data estimate. Standard errors and interval widths are given, but no "
        "interval around an estimate.",
        false);
  }
}

}  // namespace blb
