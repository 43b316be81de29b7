#include "estimators/groups/group_fits.h"

#include <map>

#include "estimation/shared_passes.h"
#include "estimators/groups/group_pass.h"
#include "sampling/rule.h"

namespace blb {
namespace {

// A group gets the subsets that it would get alone, if they are this many times its share.
constexpr double kWorthRaising = 1.5;

void count_groups(const FullData& data, uword entries, std::vector<GroupFit>& groups) {
  for (uword g = 0; g < groups.size(); ++g) {
    GroupFit& group = groups[g];
    const vec sizes = GroupPass::sizes(data.first_pass, groups.size()).col(g);
    group.rows = std::llround(sizes[0]);
    group.units = UnitCounts({sizes[1], sizes[2], sizes[3], {}},
                             GroupPass::cluster_sizes(data.first_pass, g));
    group.observations = data.frequencies ? sizes[1] : sizes[3];
    if (!data.influence_b) continue;
    const int64_t units = group.units.units(group.rows);
    const double share = static_cast<double>(*data.influence_b) * static_cast<double>(units) /
                         static_cast<double>(data.units.units(data.rows));
    const int64_t alone = std::min(*data.influence_b, SizeRule().at(units, entries));
    group.raised = alone == units || static_cast<double>(alone) > kWorthRaising * share;
    group.b = group.raised ? alone : std::max<int64_t>(1, std::llround(share));
  }
}

// Calls `use(group, its data)` on those that have two observations, and that have not been refused.
template <class Use>
void for_each_group(std::vector<GroupFit>& groups, const std::string& extra, const FullData& data,
                    bool summing, const Use& use) {
  std::map<uword, bool> known;
  // Rows that are kept beside the sums would have to be drawn for each group apart.
  const auto sums_pay = [&](uword width, bool keeps_rows) {
    if (!summing || keeps_rows) return false;
    if (known.count(width) == 0) known[width] = data.cluster_sums_pay(width * groups.size(), false);
    return known[width];
  };
  std::vector<int64_t> rows;
  rows.reserve(groups.size());
  for (const GroupFit& group : groups)
    rows.push_back((group.fit ? group.usable() : group.observations >= 2) ? group.rows : 0);
  data.first_pass.part(groups.size() - 1);  // so that no part moves while a fit refers to it
  const auto together = [&](Passes passes) {
    GroupPass pass;
    pass.extra = extra;
    pass.passes = std::move(passes);
    return data.reduce(pass);
  };
  share_passes(data, rows, together, [&](uword g, const SharedData& shared) {
    GroupFit& group = groups[g];
    const bool partial = data.influence_b && group.b < group.units.units(group.rows);
    use(group, {data.schema, group.rows, data.estimating, data.first_pass.part(g), shared.reduce,
                nullptr, group.units, data.frequencies,
                partial ? std::optional(group.b) : std::nullopt, sums_pay, data.monitor});
  });
}

}  // namespace

std::vector<GroupFit> fit_groups(const Estimator& each, const std::string& extra, uword count,
                                 const FullData& data) {
  std::vector<GroupFit> groups(count);
  count_groups(data, each.entry_names(data.schema).size(), groups);
  for_each_group(groups, extra, data, true, [&](GroupFit& group, const FullData& own) {
    group.fit = std::make_shared<FullFit>(each.fit_full_data(own));
  });
  return groups;
}

std::vector<GroupFit> assess_groups(std::vector<GroupFit> groups, const std::string& extra,
                                    uword entries, const FullData& data) {
  count_groups(data, entries, groups);
  const auto assess = [](GroupFit& group, const FullData& own) {
    group.assessment = group.fit->assess(own);
  };
  const auto any = [&](bool summed) {
    return std::any_of(groups.begin(), groups.end(), [&](const GroupFit& group) {
      return group.usable() && (group.assessment.cluster_terms != nullptr) == summed;
    });
  };
  for_each_group(groups, extra, data, true, assess);
  // Sums can stand for a cluster only if they do so in every group.
  if (any(true) && any(false)) for_each_group(groups, extra, data, false, assess);
  return groups;
}

}  // namespace blb
