#include "results/notices.h"

#include <array>

#include "results/measures.h"

namespace blb {
namespace {

// Leaving out the most extreme 1% of normal resamples takes 4% off a standard error.
constexpr double kTolerableFailures = 0.01;
// Beyond this share, the resamples that are left are too select to stand for the rest.
constexpr double kMostFailures = 0.25;

void notice_full_failure(Result& result, const Failures& failures, Failure cause, blb_cause code,
                         const char* before, const std::string& remedy) {
  std::vector<uword> entries;
  for (uword j = 0; j < failures.size(); ++j) {
    if (failures[j] == cause) entries.push_back(j);
  }
  if (entries.empty()) return;
  result.notices.push_back(
      {code, text(before, list_names(result, entries), ". ", remedy, "."), entries});
}

vec failure_shares(const Result& result) {
  return arma::sum(failure_counts(result), 1) / static_cast<double>(result.resamples());
}

// `counts` has a row for each of the entries concerned.
std::string failure_advice(const Result& result, const mat& counts, const Remedies& remedies) {
  const std::array<std::string, kFailureCauses> causes{
      remedies.undetermined,
      "separated, as when a level has few events. " + remedies.separated_resamples,
      "unconverged. " + remedies.unconverged, remedies.not_finite};
  const char* larger = result.whole() || result.sampling == Sampling::kInfluence ? ""
                       : could_use_influence(result) ? ", or use influence sampling or a larger b"
                                                     : ", or raise b";
  return text("They were mostly ", causes.at(arma::sum(counts, 0).index_max()), larger, ".");
}

void notice_failed_resamples(Result& result, const uvec& entries, const mat& counts, blb_cause code,
                             const Remedies& remedies, const std::string& advice) {
  if (entries.is_empty()) return;
  const mat concerned = counts.rows(entries);
  const double worst = arma::sum(concerned, 1).max() / static_cast<double>(result.resamples());
  const std::string share = text(entries.n_elem > 1 ? "up to " : "",
                                 std::ceil(100 * worst - kCountSlack), "% of the resamples failed");
  const std::string names = list_names(result, entries);
  result.notices.push_back(
      {code,
       (code == BLB_CAUSE_MANY_FAILURES ? text("No standard error for ", names, ": ", share, ". ")
                                        : text("The standard error may be too small for ", names,
                                               ": ", share, " and were left out. ")) +
           (advice.empty() ? failure_advice(result, concerned, remedies) : advice),
       entries,
       {worst}});
}

}  // namespace

bool could_use_influence(const Result& result) {
  return result.knows_influence && result.method == Method::kBlb &&
         result.sampling < Sampling::kInfluence;
}

uvec unassessable_entries(const Result& result) {
  return arma::find(failure_shares(result) > kMostFailures);
}

void apply_failure_policy(Result& result, const Failures& failures, const Remedies& remedies,
                          const std::string& advice) {
  notice_full_failure(
      result, failures, Failure::kSeparated, BLB_CAUSE_SEPARATED_DATA,
      "The data are separated, so there is no finite estimate or standard error for ",
      remedies.separated_data);
  notice_full_failure(result, failures, Failure::kUnconverged, BLB_CAUSE_UNCONVERGED_FIT,
                      "The full-data fit did not converge, so there is no standard error for ",
                      remedies.unconverged);
  notice_full_failure(result, failures, Failure::kNotFinite, BLB_CAUSE_NOT_FINITE,
                      "The full-data estimate is not finite, so there is no standard error for ",
                      "Look for constant columns, or a division by zero");
  uvec failed_in_full(result.size(), arma::fill::zeros);
  for (uword j = 0; j < failures.size(); ++j) {
    failed_in_full[j] = failures[j] != Failure::kNone ? 1 : 0;
    if (failures[j] != Failure::kRankDeficient) continue;
    // An aliased column is no part of the model, so no resample failed for it.
    for (SubsetResult& subset : result.subsets) subset.failures.row(j).zeros();
  }
  const mat counts = failure_counts(result);
  const vec share = failure_shares(result);
  notice_failed_resamples(result, arma::find(share > kMostFailures && failed_in_full == 0), counts,
                          BLB_CAUSE_MANY_FAILURES, remedies, advice);
  notice_failed_resamples(
      result,
      arma::find(share > kTolerableFailures && share <= kMostFailures && failed_in_full == 0),
      counts, BLB_CAUSE_SOME_FAILURES, remedies, advice);
  result.withheld = arma::find(share > kMostFailures || failed_in_full);
}

void notice_degenerate_errors(Result& result) {
  constexpr double kRoundings = 8;  // in the last place, as a short formula leaves them
  const vec rounding = kRoundings * kEpsilon * arma::abs(result.subsets.front().estimate);
  const vec errors = standard_errors(result);
  const uvec infinite = arma::find(errors == kInfinity);
  if (!infinite.is_empty()) {
    result.withheld = arma::unique(arma::join_cols(result.withheld, infinite));
    result.notices.push_back({BLB_CAUSE_OVERFLOW,
                              text("There is no standard error for ", list_names(result, infinite),
                                   ": its variance is too large for a floating-point number. "
                                   "Rescale the data."),
                              infinite});
  }
  const uvec entries = arma::find(errors == 0 || errors <= rounding);
  if (entries.is_empty()) return;
  result.notices.push_back(
      {BLB_CAUSE_CONSTANT,
       text("Every resample gave the same estimate for ", list_names(result, entries),
            ", so the interval has zero width. The data are constant or fitted exactly, or the "
            "estimate is one that the bootstrap cannot assess, such as an extreme."),
       entries});
}

void notice_unresolved(const uvec& entries, Result& result) {
  if (entries.is_empty()) return;
  result.notices.push_back(
      {BLB_CAUSE_BINNED,
       text(list_names(result, entries),
            " move so nearly together that the standard error of a difference between them would "
            "be too small, since large clusters are resampled by bins."),
       entries,
       {},
       BLB_REMEDY_BOOTSTRAP});
}

void notice_noise(Result& result) {
  // A Monte Carlo error is to be expected of few resamples, so it must also be this many times what
  // normal ones would leave. At the default s and r the two limits nearly meet.
  constexpr double kLargestNoise = 0.05;
  constexpr double kTimesNormal = 3;
  const double normal = 1 / std::sqrt(2 * static_cast<double>(result.resamples()));
  vec noise = arma::min(resampling_error(result), monte_carlo_error(result));
  for (const Notice& notice : result.notices) noise(notice.entries).zeros();
  const uvec entries = arma::find(noise > std::max(kLargestNoise, kTimesNormal * normal));
  if (entries.is_empty()) return;
  result.notices.push_back(
      {BLB_CAUSE_NOISE,
       text("The standard error of ", list_names(result, entries),
            " rests on a few extreme resamples, so it has a Monte Carlo error of ",
            entries.n_elem > 1 ? "up to " : "", std::round(100 * noise(entries).max()),
            "%. Raise s or r, or set a precision. If it is a ratio whose denominator is near zero, "
            "no number of resamples will do; assess the two sides apart."),
       entries,
       {noise(entries).max()}});
}

}  // namespace blb
