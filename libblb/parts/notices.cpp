#include "parts/notices.h"

#include <set>

#include "parts/descent.h"
#include "results/few_clusters.h"
#include "results/measures.h"
#include "results/notices.h"
#include "run/run_notices.h"

namespace blb {
namespace {

// Plain resampling loses a unit's share of the variance in each stratum. With fewer strata, the
// data are so small that no one expects more.
constexpr double kLargestLostShare = 0.15;
constexpr size_t kFewestStrataToWarn = 5;

WeightSums sums_of_weights(const double* weights, size_t rows) {
  WeightSums sums;
  for (size_t i = 0; weights != nullptr && i < rows; ++i) {
    sums.total += weights[i];
    sums.squares += square(weights[i]);
    sums.positive += weights[i] > 0 ? 1 : 0;
    if (weights[i] != std::floor(weights[i])) sums.fractional = weights[i];
  }
  return sums;
}

void notice_strata(const Schema& schema, const Population& population, bool plain, Result& result) {
  const uvec assessed = arma::find(standard_errors(result) >= 0);
  int64_t lone = 0;
  for (size_t h = 0; h < population.strata(); ++h) lone += population.stratum_size(h) == 1 ? 1 : 0;
  if (lone > 0) notice_lone_strata(lone, schema, assessed, result);
  const double lost = static_cast<double>(result.strata) / static_cast<double>(result.units);
  if (!plain || result.method != Method::kBootstrap || lost <= kLargestLostShare ||
      population.strata() < kFewestStrataToWarn) {
    return;
  }
  result.notices.push_back(
      {BLB_CAUSE_PLAIN_STRATA,
       text("The strata are so small that plain resampling makes standard errors about ",
            std::round(100 * (1 - std::sqrt(1 - lost))), "% too small."),
       assessed,
       {lost},
       BLB_REMEDY_CORRECT_STRATA});
}

}  // namespace

std::string why_too_few(const Population& population) {
  if (population.units() < kFewestParts * kFewestUnitsInPart) {
    return text("The ", count_text(static_cast<int64_t>(population.units())), " ",
                population.unit_name(), " are too few to cut into parts");
  }
  return text("A stratum of ", population.smallest_stratum(), " ", population.unit_name(),
              " is too small to share among parts");
}

std::string why_not_parts(const Objection& objection, bool by_place, const Result& result) {
  const std::string names = text(objection.of_difference ? "the difference between " : "",
                                 list_names(result, objection.entries));
  switch (objection.cause) {
    case Objection::Cause::kFailed:
      return text("A sixteenth of the data does not always give a value for ", names,
                  ", as when a level or an event is rare",
                  by_place ? " or the function also uses rows that it was not given" : "");
    case Objection::Cause::kOffCenter:
      return text("Parts of the data give values of ", names,
                  " far from the estimate, as when it depends on the number or the order of rows");
    case Objection::Cause::kNotLinear:
      return text("Parts of the data are too far from linear in ", names,
                  ", as when a few rows, an extreme or ties decide it");
    case Objection::Cause::kAtFullScale:
      return text("Halves of the data do not give what their parts predict for ", names,
                  ", as when it has ties or a kink near the estimate");
    case Objection::Cause::kByPlace:
      break;
  }
  return text("The same rows in another order give other values of ", names);
}

void notice_kept_identifiers(const uvec& merged, bool halved, Result& result) {
  const char* const kept =
      "The statistic depends on the values that identify the clusters, so the copies of a cluster "
      "in a resample share them. ";
  if (merged.is_empty()) {
    result.notices.push_back(
        {BLB_CAUSE_SHARED_IDENTIFIERS,
         text(kept,
              "If it also groups the rows by them, give it a second column for their values."),
         {}});
    return;
  }
  result.notices.push_back(
      {BLB_CAUSE_MERGED_COPIES,
       text(kept, "It then counts those copies once in ", list_names(result, merged),
            halved ? ", so the errors are from random halves, which hold no copies."
                   : ", so the standard error is too small.",
            " Put what it looks up by the identifiers in a column of the data."),
       merged});
}

void notice_halves(const uvec& misled, Result& result) {
  result.notices.push_back(
      {BLB_CAUSE_MISLED_BY_COPIES,
       text("Ordinary resamples lie far from the estimate of ", list_names(result, misled),
            ", and random halves do not. So copies of a row mislead it, as when they fall in "
            "several folds of a cross-validation, or else the order of the rows matters. The "
            "errors are from halves, which hold no copies. For a time series, set block."),
       misled});
}

void notice_off_center(const uvec& entries, const Options& options, Result& result) {
  if (entries.is_empty()) return;
  result.notices.push_back(
      {BLB_CAUSE_FAR_RESAMPLES,
       text("The resamples lie over 2 standard errors from the estimate of ",
            list_names(result, entries), ", so the intervals cannot be trusted. ",
            options.block ? "The blocks may be too short: raise block. Otherwise "
                          : "If the order of the rows matters, as in a time series, set block. "
                            "Otherwise ",
            "copies of a row mislead the statistic, or it is strongly biased."),
       entries});
}

std::vector<Notice> group_notices(const Table& table, const Population& population,
                                  const RowFunction& function, uword entries) {
  const auto count = static_cast<uword>(function.groups.size());
  if (count == 0) return {};
  const double* const groups = table.extra(function.group_column);
  vec rows(count, arma::fill::zeros);
  vec clusters(count, arma::fill::zeros);
  std::set<std::pair<uword, size_t>> seen;
  for (size_t i = 0; i < population.rows(); ++i) {
    if (!(groups[i] >= 0 && groups[i] < count && is_whole(groups[i], 0))) {
      fail(Fault::kData, "column '", function.group_column, "' has the value ", groups[i],
           ", but the groups are numbered from 0 to ", count - 1);
    }
    const auto group = static_cast<uword>(groups[i]);
    ++rows[group];
    if (population.clustered() && seen.emplace(group, population.unit_of(i)).second) {
      ++clusters[group];
    }
  }
  return group_size_notices(table.schema(), function.groups, rows,
                            population.clustered() ? clusters : rows, entries / count);
}

void notice_units(const Table& table, const Population& population, const RowFunction& function,
                  const Options& options, Result& result) {
  const Schema schema = table.schema();
  if (options.estimate) notice_missing_estimates(*options.estimate, result.notices, result);
  notice_one_resample(result);
  notice_few_clusters(population.cluster_sizes().amounts(), result.subsets.front().effective_units,
                      result);
  notice_strata(schema, population, function.plain_strata, result);
  const WeightSums weights = sums_of_weights(table.values(Role::kWeight), population.rows());
  if (may_be_counts(weights, schema, options)) {
    notice_counts(weights, differ_as_means(weights, result), result);
  }
}

}  // namespace blb
