#include "estimators/groups/influence.h"

#include "mestimation/matching.h"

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
  if (fidelity() == Fidelity::kProxy)
    return side_by_side(&Influence::of, first_scores(), block, work);
  std::vector<uword> firsts(groups.count + 1);
  for (uword g = 0; g < firsts.size(); ++g) firsts[g] = g * entries;
  return side_by_side(&Influence::of, firsts, block, work);
}

mat GroupedInfluence::scores(const Block& block, Workspace& work) const {
  return side_by_side(&Influence::scores_or_influence, first_scores(), block, work);
}

mat GroupedInfluence::of_scores(mat scores) const {
  if (fidelity() == Fidelity::kProxy) return scores;
  const std::vector<uword> firsts = first_scores();
  mat all(entries * groups.count, scores.n_cols, arma::fill::zeros);
  for (uword g = 0; g < groups.count; ++g) {
    if (parts[g])
      all.rows(g * entries, (g + 1) * entries - 1) =
          parts[g]->of_scores(scores.rows(firsts[g], firsts[g + 1] - 1));
  }
  return all;
}

mat GroupedInfluence::side_by_side(mat (Influence::*columns)(const Block&, Workspace&) const,
                                   const std::vector<uword>& firsts, const Block& block,
                                   Workspace& work) const {
  mat all(block.rows(), firsts.back(), arma::fill::zeros);
  groups.for_each_part(block, work, [&](uword g, const Block& part, const auto& rows) {
    if (!parts[g]) return;
    const mat own = (*parts[g].*columns)(part, work);
    require_intact(own.n_cols == firsts[g + 1] - firsts[g]);
    for (uword j = 0; j < own.n_cols; ++j) {
      for (uword i = 0; i < own.n_rows; ++i) all.at(rows[i], firsts[g] + j) = own.at(i, j);
    }
  });
  return all;
}

vec GroupedInfluence::importance(const Block& block, const vec& variance, Workspace& work) const {
  vec all(block.rows(), arma::fill::zeros);
  groups.for_each_part(block, work, [&](uword g, const Block& part, const auto& rows) {
    if (!parts[g]) return;
    const vec own_variance =
        variance.is_empty() ? vec() : vec(variance.subvec(g * entries, (g + 1) * entries - 1));
    const vec own = parts[g]->importance(part, own_variance, work);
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
    const auto& part = influence->parts.emplace_back(group.assessment.influence);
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

ScoreSums grouped_sums(const std::vector<GroupFit>& fits, uword entries) {
  ScoreSums all;
  for (const GroupFit& group : fits) {
    const ScoreSums none{filled(entries, kNaN), mat(entries, entries), filled(entries, 0)};
    const ScoreSums& own = group.usable() ? group.assessment.sums : none;
    if (own.row_variance.is_empty()) return {};
    all.row_variance = arma::join_cols(all.row_variance, own.row_variance);
    all.total = arma::join_cols(all.total, own.total);
    const uword size = all.total.n_elem > kMostMatchedScores ? 0 : all.total.n_elem;
    all.products.resize(size, size);
    if (size > 0)
      all.products(size - own.total.n_elem, size - own.total.n_elem, arma::size(own.products)) =
          own.products;
  }
  return all;
}

}  // namespace blb
