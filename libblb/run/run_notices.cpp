#include "run/run_notices.h"

#include "results/measures.h"
#include "results/notices.h"
#include "run/influence_sums.h"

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
uvec differ_if_counted(Dataset& data, const AssessedFit& fit, bool often_counted,
                       const Result& result) {
  if (!data.schema().has(Role::kResponse)) {
    return differ_as_means(data.unit_counts().weights(), result);
  }
  if (!often_counted || !fit.influence) return {};
  const vec counted = arma::sqrt(counted_variance(data, fit));
  vec own = arma::sqrt(fit.sums.row_variance);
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
      {BLB_CAUSE_UNLIKE_COPIES,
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
  const std::vector<Tally::Entry>& strata = data.unit_counts().strata().entries();
  return std::any_of(strata.begin(), strata.end(),
                     [&](const Tally::Entry& stratum) { return share * stratum.amount < fewest; });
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
      {BLB_CAUSE_COUNTS,
       text("Each of the ", count_text(result.rows),
            " rows was resampled as one observation, but their weights or trials are counts. As ",
            count_text(std::llround(weights.total)),
            " independent observations they would give a much different standard error for ",
            list_names(result, entries), "."),
       entries, values_of(result.rows, weights.total), BLB_REMEDY_FREQ});
}

void notice_lone_strata(int64_t count, const Schema& schema, const uvec& entries, Result& result) {
  if (entries.is_empty()) return;
  result.notices.push_back(
      {BLB_CAUSE_LONE_STRATA,
       text(count == 1 ? "A stratum has" : count_text(count) + " strata have", " only one ",
            schema.clustered ? "cluster" : "row",
            ", which no resample varies, so the standard error is too small for ",
            list_names(result, entries),
            ". Merge such a stratum with a similar one. If the estimate needs that one unit, no "
            "bootstrap can assess it."),
       entries, values_of(count)});
}

void notice_missing_estimates(vec given, const std::vector<Notice>& others, Result& result) {
  for (const Notice& notice : others) given(notice.entries).zeros();
  const uvec missing = arma::find_nan(given);
  if (missing.is_empty()) return;
  result.notices.push_back(
      {BLB_CAUSE_MISSING_ESTIMATE,
       text("The full-data estimate is missing, so there is no standard error for ",
            list_names(result, missing),
            ". Look for missing values in the data, or a division by zero."),
       missing});
}

void notice_one_resample(Result& result) {
  if (result.resamples() > 1) return;
  result.notices.push_back({BLB_CAUSE_ONE_RESAMPLE,
                            "One resample gives no standard error. Raise r or s.",
                            index_range(0, result.size())});
}

void add_run_notices(Dataset& data, const Estimator& estimator, const Options& options,
                     const AssessedFit& fit, Result& result) {
  const Schema& schema = data.schema();
  const auto add = [&](blb_cause code, std::string words, std::vector<double> values = {}) {
    const bool warns = code < BLB_CAUSE_NO_INFLUENCE;
    result.notices.push_back(
        {code, std::move(words), index_range(0, warns ? result.size() : 0), std::move(values)});
  };
  if (options.estimate) notice_missing_estimates(*options.estimate, fit.notices, result);
  notice_one_resample(result);
  if (misjudges_strata(data, result)) {
    add(BLB_CAUSE_STRATUM_SHARE,
        text("Some strata are too small for their share of b = ", result.b,
             " to stand for them, so the standard errors may be too small. Leave sampling and "
             "method at their defaults, which allow for small strata."),
        values_of(result.b));
  }
  if (result.strata > 1 && data.law() == CountLaw::kPoisson) {
    add(BLB_CAUSE_POISSON_STRATA,
        "Poisson counts do not keep the sizes of the strata, so the standard errors are those of "
        "a sample without strata, and may be far too large. Leave counts at its default.");
  }
  notice_lone_units(data, result);
  if (result.method == Method::kSubsampling &&
      result.units < kSmallestSubsamplingRatio * result.b) {
    add(BLB_CAUSE_LARGE_SUBSAMPLE,
        text("b = ", result.b, " is too large a part of n = ", result.units,
             " for subsampling, which loses the share b/n of the variance. Lower b."),
        values_of(result.b, result.units));
  }
  result.notices.insert(result.notices.end(), fit.notices.begin(), fit.notices.end());
  const WeightSums& weights = data.unit_counts().weights();
  if (may_be_counts(weights, schema, options) && !data.unit_counts().weighted_by_strata()) {
    notice_counts(weights, differ_if_counted(data, fit, estimator.traits().often_counted, result),
                  result);
  }
  notice_unlike_copies(result);
  if (options.wants_influence(estimator.traits()) && result.sampling == Sampling::kUniform &&
      !result.whole()) {
    add(BLB_CAUSE_NO_INFLUENCE,
        text("Subsets were drawn uniformly, not by influence: ",
             data.by_influence()
                 ? fit.why_no_influence
                 : "it needs the full-data fit or further passes, which were skipped",
             ". Standard errors that rest on rare levels or outlying rows may be wrong."));
  }
  if (!result.estimate) {
    add(BLB_CAUSE_NO_ESTIMATE,
        "There is no full-data estimate. Standard errors and interval widths are given, but no "
        "interval around an estimate.");
  }
}

}  // namespace blb
