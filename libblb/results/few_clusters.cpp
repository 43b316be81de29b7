#include "results/few_clusters.h"

#include "results/notices.h"
#include "support/numeric.h"

namespace blb {
namespace {

// Below each, normal intervals at the level of 95% cover about 92% or less.
constexpr int64_t kFewestClusters = 50;
constexpr double kFewestBySize = 25;
constexpr double kFewestByInfluence = 12;
constexpr double kMostDoubtful = 5 * kFewestByInfluence;
// If the few have almost no residuals, their count looks sound, but the variance is below the
// rows'.
constexpr double kLeastDesignEffect = 0.5;
// With fewer, many resamples hold one cluster alone, and have no standard error to studentize by.
constexpr int64_t kFewestForAnInterval = 6;

// Kish's effective number.
double count_by_size(const vec& sizes) {
  return square(arma::accu(sizes)) / arma::dot(sizes, sizes);
}

}  // namespace

uvec doubtful_entries(const vec& sizes, const vec& effective, const vec& design_effects) {
  if (static_cast<int64_t>(sizes.n_elem) < kFewestClusters) return {};
  return arma::find(effective >= kFewestByInfluence &&
                    (effective < std::min(kMostDoubtful, count_by_size(sizes) / 2) ||
                     design_effects < kLeastDesignEffect));
}

bool only_large_in_doubt(const vec& apart_from_size, const vec& design_effects) {
  return arma::all(apart_from_size >= kMostDoubtful && design_effects >= kLeastDesignEffect);
}

void notice_few_clusters(const vec& sizes, const vec& effective, Result& result) {
  if (sizes.is_empty()) return;
  const auto count = static_cast<int64_t>(sizes.n_elem);
  const bool wild = result.cluster_scores && count >= kFewestForAnInterval;
  // Without `advice` of its own, it advises studentizing.
  const auto add = [&](blb_cause code, const std::string& cause, std::vector<double> values,
                       uvec entries, const char* advice = nullptr) {
    if (advice == nullptr && is_rescaled(result.method))
      advice = " Leave method at its default, which can studentize.";
    result.notices.push_back(
        {code,
         text(cause, ", so standard errors tend to be too small, and z tests reject too often.",
              advice != nullptr ? advice : ""),
         std::move(entries), std::move(values),
         advice != nullptr ? (wild ? BLB_REMEDY_WILD : BLB_REMEDY_NONE)
                           : (wild ? BLB_REMEDY_WILD_OR_STUDENTIZE : BLB_REMEDY_STUDENTIZE)});
  };
  const double by_size = count_by_size(sizes);
  const uvec all = index_range(0, result.size());
  const std::string only = text("There are only ", count, " clusters");
  if (count < kFewestForAnInterval) {
    add(BLB_CAUSE_FEW_CLUSTERS, only, values_of(count), all,
        " No type of interval can be trusted with so few.");
  } else if (by_size < std::min(kFewestBySize, static_cast<double>(count) / 2)) {
    add(BLB_CAUSE_UNEQUAL_CLUSTERS,
        text("A few of the ", count_text(count),
             " clusters hold most of the rows, and they count as about ", std::llround(by_size),
             " equal ones"),
        values_of(count, by_size), all,
        R"( Keep to intervals of the default type, "percentile", which cover best here.)");
  } else if (count < kFewestClusters) {
    add(BLB_CAUSE_FEW_CLUSTERS, only, values_of(count), all);
  } else if (const uvec few = arma::find(effective < kFewestByInfluence); !few.is_empty()) {
    add(BLB_CAUSE_CARRYING_CLUSTERS,
        text("A few clusters carry most of the variance of ", list_names(result, few)),
        {effective(few).min()}, few);
  }
}

}  // namespace blb
