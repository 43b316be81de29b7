#include "quality/few_clusters.h"

#include "quality/notices.h"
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
double count_by_size(const GroupSums& sizes) {
  double rows = 0;
  double squares = 0;
  for (const GroupSums::Entry& cluster : sizes.entries()) {
    rows += cluster.amount;
    squares += square(cluster.amount);
  }
  return square(rows) / squares;
}

}  // namespace

uvec doubtful_entries(const GroupSums& sizes, const vec& effective, const vec& design_effects) {
  if (static_cast<int64_t>(sizes.entries().size()) < kFewestClusters) return {};
  return arma::find(effective >= kFewestByInfluence &&
                    (effective < std::min(kMostDoubtful, count_by_size(sizes) / 2) ||
                     design_effects < kLeastDesignEffect));
}

bool only_large_in_doubt(const vec& apart_from_size, const vec& design_effects) {
  return arma::all(apart_from_size >= kMostDoubtful && design_effects >= kLeastDesignEffect);
}

void notice_few_clusters(const GroupSums& sizes, const vec& effective, Result& result) {
  if (sizes.entries().empty()) return;
  const auto add = [&](const std::string& cause, const char* advice, uvec entries) {
    result.notices.push_back({NoticeKind::kFewClusters,
                              text(cause,
                                   ", so standard errors tend to be too small, and z tests "
                                   "reject too often. ",
                                   advice),
                              std::move(entries)});
  };
  const char* const studentize = is_rescaled(result.method)
                                     ? "Leave method at its default, which can studentize."
                                     : kStudentizeAdvice;
  const double by_size = count_by_size(sizes);
  const uvec all = index_range(0, result.size());
  if (result.units < kFewestForAnInterval) {
    add(text("There are only ", result.units, " clusters"),
        "No type of interval can be trusted with so few.", all);
  } else if (by_size < std::min(kFewestBySize, static_cast<double>(result.units) / 2)) {
    add(text("A few of the ", count_text(result.units),
             " clusters hold most of the rows, and they count as about ", std::llround(by_size),
             " equal ones"),
        R"(Keep to intervals of the default type, "percentile", which cover best here.)", all);
  } else if (result.units < kFewestClusters) {
    add(text("There are only ", result.units, " clusters"), studentize, all);
  } else if (const uvec few = arma::find(effective < kFewestByInfluence); !few.is_empty()) {
    add(text("A few clusters carry most of the variance of ", list_names(result, few)), studentize,
        few);
  }
}

}  // namespace blb
