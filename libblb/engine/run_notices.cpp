#include "engine/run_notices.h"

#include "quality/notices.h"

namespace blb {
namespace {

// Each is where standard errors become about 5 to 10% too small.
constexpr int64_t kFewestClusters = 20;
constexpr int64_t kFewestInMeanStratum = 10;
constexpr int64_t kSmallestSubsamplingRatio = 5;

}  // namespace

void add_run_notices(const Schema& schema, const Estimator& estimator, const Options& options,
                     const FullFit& fit, Result& result) {
  const auto add = [&](NoticeKind kind, std::string words, bool concerns_all) {
    result.notices.push_back(
        {kind, std::move(words), index_range(0, concerns_all ? result.size() : 0)});
  };
  if (options.estimate && options.estimate->has_nan()) {
    const uvec missing = arma::find_nan(*options.estimate);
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
  if (schema.clustered && result.units < kFewestClusters) {
    add(NoticeKind::kFewClusters,
        text("There are only ", result.units, " clusters. With fewer than ", kFewestClusters,
             ", bootstrap standard errors are too small and intervals cover too rarely."),
        true);
  }
  if (result.strata > 1 && result.units < kFewestInMeanStratum * result.strata) {
    add(NoticeKind::kFewClusters,
        text("The ", result.strata, " strata hold only ", result.units, " ", schema.unit_name(),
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
  const bool wanted_influence =
      options.sampling == Sampling::kDefault || options.sampling == Sampling::kInfluence;
  if (wanted_influence && estimator.capabilities().influence &&
      result.sampling == Sampling::kUniform && !result.whole()) {
    add(NoticeKind::kUniformFallback,
        text("Subsets were drawn uniformly, not by influence: ",
             options.estimating() ? fit.why_no_influence
                                  : "it needs the full-data fit, which was skipped",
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
