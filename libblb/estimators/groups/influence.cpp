#include "estimators/groups/influence.h"

namespace blb {

const Influence& GroupedInfluence::any_part() const {
  const auto found =
      std::find_if(parts.begin(), parts.end(), [](const auto& part) { return part != nullptr; });
  require_intact(found != parts.end());
  return **found;
}

std::vector<uword> GroupedInfluence::first_scores() const {
  std::vector<uword> firsts{0};
  for (const auto& part : parts) {
    firsts.push_back(firsts.back() + (part ? part->score_count(entries) : entries));
  }
  return firsts;
}

mat GroupedInfluence::of(const Block& block, Workspace& work) const {
  const std::vector<uword> firsts = first_scores();
  mat all(block.rows(), firsts.back(), arma::fill::zeros);
  groups.for_each_part(block, work, [&](uword g, const Block& part, const auto& rows) {
    if (!parts[g]) return;
    const mat own = parts[g]->of(part, work);
    require_intact(own.n_cols == firsts[g + 1] - firsts[g]);
    for (uword j = 0; j < own.n_cols; ++j) {
      for (uword i = 0; i < own.n_rows; ++i) all.at(rows[i], firsts[g] + j) = own.at(i, j);
    }
  });
  return all;
}

vec GroupedInfluence::importance(const Block& block, const vec& variance,
                                 const RowScreen& /*screen*/, Workspace& work) const {
  vec all(block.rows(), arma::fill::zeros);
  groups.for_each_part(block, work, [&](uword g, const Block& part, const auto& rows) {
    if (!parts[g]) return;
    const vec own_variance =
        variance.is_empty() ? vec() : vec(variance.subvec(g * entries, (g + 1) * entries - 1));
    const vec own = parts[g]->importance(part, own_variance, nullptr, work);
    for (uword i = 0; i < own.n_elem; ++i) all[rows[i]] = std::max(floors[g], factors[g] * own[i]);
  });
  return all;
}

ImportanceScale GroupedInfluence::importance_scale(int64_t b, uword /*rank*/) const {
  const double factor = static_cast<double>(b) / usual_b;
  return {factor, factor * added_units};
}

void GroupedInfluence::validate(const Schema& schema, uword all_entries) const {
  groups.validate(schema, parts.size());
  require_intact(factors.n_elem == groups.count && floors.n_elem == groups.count && entries > 0 &&
                 entries <= kMaxColumns / groups.count &&
                 (all_entries == 0 || all_entries == entries * groups.count));
  any_part();
  for (const auto& part : parts) {
    require_intact(dynamic_cast<const GroupedInfluence*>(part.get()) == nullptr);
    if (part) part->validate(schema, entries);
  }
}

std::shared_ptr<const Influence> grouped_influence(const Groups& groups,
                                                   const std::vector<GroupFit>& fits, uword entries,
                                                   const FullData& data) {
  auto influence = std::make_shared<GroupedInfluence>();
  influence->groups = groups;
  influence->entries = entries;
  influence->usual_b = static_cast<double>(data.influence_b.value_or(1));
  influence->factors.zeros(groups.count);
  influence->floors.zeros(groups.count);
  for (uword g = 0; g < groups.count; ++g) {
    const GroupFit& group = fits[g];
    const auto& part =
        influence->parts.emplace_back(group.usable() ? group.fit->influence : nullptr);
    if (!part || !data.influence_b) continue;
    if (group.b == group.units.units(group.rows)) {
      influence->floors[g] = 1;
      continue;
    }
    const ImportanceScale scale = part->importance_scale(group.b, entries);
    influence->factors[g] = scale.factor;
    influence->added_units += scale.units;
    // A cluster's probability is the sum of its rows'.
    if (group.raised) {
      influence->floors[g] = static_cast<double>(group.b) / static_cast<double>(group.rows);
    }
  }
  return influence;
}

}  // namespace blb
