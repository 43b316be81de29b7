#include "engine/run_notices.h"

#include "engine/influence_sums.h"
#include "quality/measures.h"
#include "quality/notices.h"

namespace blb {
namespace {

// Each is where standard errors become about 5 to 10% too small.
constexpr int64_t kFewestInMeanStratum = 10;
constexpr int64_t kSmallestSubsamplingRatio = 5;

// Standard errors under the two readings of a weight differ much from this factor on. Chance alone
// gives it only with under about 15 rows.
constexpr double kLargestCountedRatio = 1.5;
// Of the weights' own effect. Another rule for interpolating a quantile stays below it.
constexpr double kLargestUnlikeness = 0.3;

void notice_counted_weights(Dataset& data, const Options& options, const FullFit& fit,
                            Result& result) {
  const WeightSums& weights = data.unit_counts().weights();
  if (options.frequencies || !fit.often_counted || !fit.influence || data.schema().clustered ||
      options.block || weights.fractional || weights.total <= weights.positive) {
    return;
  }
  const vec counted = arma::sqrt(counted_variance(data, fit));
  // An error that few resamples leave is not the weights' doing, so the sandwiches are compared.
  vec own = arma::sqrt(fit.row_variance);
  own.replace(kNaN, 0);
  const uvec entries =
      arma::find(own > kLargestCountedRatio * counted || counted > kLargestCountedRatio * own);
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

}  // namespace

void add_run_notices(Dataset& data, const Estimator& estimator, const Options& options,
                     const FullFit& fit, Result& result) {
  const Schema& schema = data.schema();
  const auto add = [&](NoticeKind kind, std::string words, bool concerns_all) {
    result.notices.push_back(
        {kind, std::move(words), index_range(0, concerns_all ? result.size() : 0)});
  };
  vec given = options.estimate.value_or(vec());
  for (const Notice& notice : fit.notices) {
    if (options.estimate) given(notice.entries).zeros();
  }
  if (given.has_nan()) {
    const uvec missing = arma::find_nan(given);
    result.notices.push_back({NoticeKind::kUnassessable,
                              text("The full-data estimate is missing, so there is no standard "
                                   "error for ",
                                   list_names(result, missing),
                                   ". Look for missing values in the data, or a division by zero."),
                              missing});
  }
  if (result.resamples() == 1) {
    add(NoticeKind::kUnassessable, "One resample gives no standard error. Raise r or s.", true);
  }
  const int64_t resampled = std::llround(arma::accu(data.resampled()));
  if (result.strata > 1 && resampled < kFewestInMeanStratum * result.strata) {
    add(NoticeKind::kFewClusters,
        text("The ", result.strata, " strata hold only ", resampled, " ",
             data.counted() ? "observations" : schema.unit_name(),
             ". Resampling m of a stratum loses 1/m of its variance, so the standard errors are "
             "too small. Merge small strata."),
        true);
  }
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
  notice_counted_weights(data, options, fit, result);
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
