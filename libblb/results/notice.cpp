#include "results/notice.h"

#include "support/error.h"

namespace blb {

std::string list_names(const std::vector<std::string>& names, const uvec& entries) {
  constexpr uword kMostNamesListed = 30;  // a few lines of a console
  const uword shown = std::min(entries.n_elem, kMostNamesListed);
  std::string list;
  for (uword i = 0; i < shown; ++i) {
    if (i > 0) list += i + 1 == entries.n_elem ? " and " : ", ";
    list += names[entries[i]];
  }
  return shown < entries.n_elem ? text(list, " and ", entries.n_elem - shown, " more") : list;
}

std::vector<Notice> group_size_notices(const Schema& schema, const std::vector<std::string>& names,
                                       const vec& observations, const vec& units, uword each) {
  // With fewer, a standard error is over 5% too small, or intervals cover about 92% or less.
  constexpr double kFewestRows = 10;
  constexpr double kFewestClustersOfGroup = 25;
  std::vector<Notice> notices;
  const auto add = [&](blb_cause code, double size, const uvec& flagged, const std::string& cause) {
    const uvec which = arma::find(flagged);
    if (which.is_empty()) return;
    const bool one = which.n_elem == 1;
    notices.push_back({code,
                       text(one ? "The group " : "The groups ", list_names(names, which),
                            one ? " has " : " have ", cause, "."),
                       arma::find(arma::repelem(flagged, each, 1)),
                       {size}});
  };
  const char* const weighted = schema.has(Role::kWeight) ? " of positive weight" : "";
  add(BLB_CAUSE_TINY_GROUP, 0, observations == 0,
      text("no rows", weighted, ", and so no estimate"));
  add(BLB_CAUSE_TINY_GROUP, 1, observations == 1,
      text("only one row", weighted, ", and so no estimate"));
  add(BLB_CAUSE_TINY_GROUP, 1, observations > 1 && units == 1,
      "only one cluster, and so no standard error");
  const double fewest = schema.clustered ? kFewestClustersOfGroup : kFewestRows;
  add(BLB_CAUSE_SMALL_GROUP, fewest, observations > 1 && units > 1 && units < fewest,
      text("fewer than ", fewest, " ", schema.unit_name(),
           ", so standard errors tend to be too small there"));
  return notices;
}

}  // namespace blb
