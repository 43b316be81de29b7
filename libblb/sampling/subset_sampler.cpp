#include "sampling/subset_sampler.h"

#include <array>
#include <cmath>

#include "support/error.h"

namespace blb {
namespace {

// A weight between 1 and 2 saves few rows, and is far from a whole number.
double certain_if_likely(double probability) { return probability > 0.5 ? 1 : probability; }

// Rounds up to base * 2^(k/2), so that few distinct weights share few alias tables. Any
// probability is valid, as long as the weights use the same one.
double raised(double base, double wanted) {
  if (!(wanted > base)) return base;
  if (certain_if_likely(wanted) == 1) return 1;
  return certain_if_likely(base * std::exp2(std::ceil(2 * std::log2(wanted / base)) / 2));
}

}  // namespace

SubsetSampler::SubsetSampler(const SamplingRule& rule, int64_t first, size_t count)
    : rule_(rule), first_(first), scale_(rule.importance_scale.value_or(0)) {
  for (size_t k = 0; k < count; ++k) {
    const int64_t subset = first + static_cast<int64_t>(k);
    orders_.push_back(rule.keys(subset));
    if (rule.thinning) {
      row_orders_.emplace_back(stream_key(rule.seed, Purpose::kThinning, 0),
                               rule.scheme == Scheme::kWhole ? 0 : subset);
    }
    if (rule.scheme != Scheme::kContiguous) continue;
    const SamplingRule::Stratum& all = rule.stratum(0);
    Stream stream(stream_key(rule.seed, Purpose::kSubset, subset));
    const auto start =
        static_cast<int64_t>(stream.below(static_cast<uint64_t>(all.units - all.take + 1)));
    windows_.emplace_back(rule.rows.row_at(start), rule.rows.row_at(start + all.take - 1));
  }
}

Member SubsetSampler::member_at(const Block& block, const Selection& rows, uword i) const {
  return {rows[i], rule_.clustered ? block.cluster[i] : rows[i],
          rule_.labels.entries().empty() ? 0 : block.stratum[i]};
}

double SubsetSampler::probability(const Member& member, double importance) const {
  if (rule_.clustered) importance = rule_.unit_importance.amount_of(member.unit);
  return raised(rule_.stratum(member.stratum).probability(), scale_ * importance);
}

bool SubsetSampler::excludes(size_t k, const Member& member) const {
  if (rule_.scheme == Scheme::kContiguous) {
    return member.row < windows_[k].first || member.row > windows_[k].second;
  }
  const size_t subset = static_cast<size_t>(first_) + k;
  return rule_.scheme == Scheme::kDisjoint && subset > 0 &&
         orders_[k].key(member.unit) <= rule_.stratum(member.stratum).cuts.at(subset - 1);
}

// Subset j takes a unit whose hash, less j times its probability, falls within that probability of
// zero on the circle of keys. So each subset draws its units independently, yet a unit is in as
// near to its share of the subsets as can be, and their noise cancels.
template <class Add>
void SubsetSampler::draw_in_turns(const Block& block, const Selection& rows, vec importance,
                                  const Add& add) const {
  if (importance.is_empty()) importance.zeros(rows.count);
  const std::vector<Tally::Entry>& known = rule_.unit_importance.entries();
  if (!rule_.clustered) {
    for (size_t k = rule_.unit_importance.first_from(rows[0]);
         k < known.size() && known[k].label <= rows[rows.count - 1]; ++k) {
      double& own = importance(static_cast<uword>(known[k].label - rows[0]));
      own = std::max(own, known[k].amount);
    }
  }
  const bool plain =
      rule_.labels.entries().empty() && !rule_.given_probabilities && !rule_.clustered;
  const double usual = rule_.strata.at(0).probability();
  const size_t count = orders_.size();
  const auto turned = static_cast<uint64_t>(first_);
  const uint64_t usual_turn = turned * (key_limit(usual) + 1);
  const uint64_t usual_reach = key_limit(static_cast<double>(count + 1) * usual);
  const auto is_usual = [&](uword i) { return plain && scale_ * importance[i] <= usual; };

  std::array<uint32_t, kBlockRows> candidates;
  size_t found = 0;
  for (uint32_t i = 0; i < rows.count; ++i) {
    candidates[found] = i;
    found += !is_usual(i) || orders_.front().hash(rows[i]) - usual_turn <= usual_reach ? 1 : 0;
  }
  for (size_t hit = 0; hit < found; ++hit) {
    const uword i = candidates[hit];
    Member member = member_at(block, rows, i);
    member.probability = is_usual(i)                 ? usual
                         : rule_.given_probabilities ? block.probability(i)
                                                     : probability(member, importance[i]);
    const uint64_t limit = key_limit(member.probability);
    const uint64_t step = limit + 1;  // 0 for a certain unit
    uint64_t key = orders_.front().hash(member.unit) - turned * step;
    for (size_t k = 0; k < count; ++k, key -= step) {
      const uint64_t wait = key <= limit ? 0 : key / step;
      if (wait >= count - k) break;
      k += wait;
      key -= wait * step;
      add(k, i, member);
    }
  }
}

template <class Add>
void SubsetSampler::draw_by_keys(const Block& block, const Selection& rows, const Add& add) const {
  const bool stratified = !rule_.labels.entries().empty();
  const auto limit_in = [&](const SamplingRule::Stratum& stratum) {
    return rule_.scheme == Scheme::kUniform ? generous_key_limit(stratum.take, stratum.units)
                                            : UINT64_MAX;
  };
  const uint64_t usual_limit = limit_in(rule_.strata.at(0));
  std::array<uint64_t, kBlockRows> hashes;
  std::array<uint64_t, kBlockRows> limits;
  for (uword i = 0; i < rows.count; ++i) {
    const Member member = member_at(block, rows, i);
    hashes[i] = orders_.front().hash(member.unit);
    limits[i] = stratified ? limit_in(rule_.stratum(member.stratum)) : usual_limit;
  }

  std::array<uint32_t, kBlockRows> chosen;
  for (size_t k = 0; k < orders_.size(); ++k) {
    if (!windows_.empty() &&
        (rows[0] > windows_[k].second || rows[rows.count - 1] < windows_[k].first)) {
      continue;
    }
    for (uword i = 0; rule_.scheme == Scheme::kDisjoint && i < rows.count; ++i) {
      limits[i] =
          rule_.stratum(member_at(block, rows, i).stratum).cuts.at(static_cast<size_t>(first_) + k);
    }
    const UnitKeys order = orders_[k];
    size_t found = 0;
#pragma GCC unroll 4
    for (uint32_t i = 0; i < rows.count; ++i) {
      if (__builtin_expect(order.key_from(hashes[i]) <= limits[i], 0)) chosen[found++] = i;
    }
    for (size_t hit = 0; hit < found; ++hit) {
      const Member member = member_at(block, rows, chosen[hit]);
      if (!excludes(k, member)) add(k, chosen[hit], member);
    }
  }
}

template <class Add>
void SubsetSampler::draw_units(const Block& block, const Selection& rows, const vec& importance,
                               const Add& add) const {
  if (rule_.scheme == Scheme::kIndependent) {
    draw_in_turns(block, rows, importance, add);
  } else {
    draw_by_keys(block, rows, add);
  }
}

void SubsetSampler::draw(const Block& block, const Selection& rows, const vec& importance,
                         bool values, std::vector<Sample>& samples) const {
  require_intact((!rule_.clustered || block.cluster.size() == rows.count) &&
                 (rule_.labels.entries().empty() || block.stratum.size() == rows.count));
  const auto add = [&](size_t k, uword i, const Member& member) {
    if (values) {
      samples[k].add(member, block, i);
    } else {
      samples[k].add(member);
    }
  };
  if (!rule_.thinning) return draw_units(block, rows, importance, add);

  const Thinning& thinning = *rule_.thinning;
  std::array<uint64_t, kBlockRows> hashes;
  std::array<double, kBlockRows> chances{};
  std::array<bool, kBlockRows> summed;
  for (uword i = 0; i < rows.count; ++i) {
    hashes[i] = row_orders_.front().hash(rows[i]);
    summed[i] = thinning.all || thinning.large.has(block.cluster[i]);
  }
  for (uword i = 0; i < importance.n_elem; ++i) {
    chances[i] = std::max(thinning.chance, thinning.importance_scale * importance[i]);
  }
  draw_units(block, rows, importance, [&](size_t k, uword i, const Member& member) {
    const double key = uniform_from(row_orders_[k].key_from(hashes[i]));
    const bool kept = key * member.probability < chances[i];
    if (!kept && summed[i]) return;
    add(k, i, member);
    samples[k].add_share(kept ? std::min(1.0, chances[i] / member.probability) : 0);
  });
}

std::vector<Member> SubsetSampler::large_clusters() const {
  std::vector<Member> drawn;
  if (!rule_.thinning) return drawn;
  for (const Tally::Entry& cluster : rule_.thinning->large.entries()) {
    Member member{-1, cluster.label, cluster.stratum};
    if (rule_.scheme != Scheme::kWhole) member.probability = probability(member, 0);
    const uint64_t limit = key_limit(member.probability);
    if (orders_.front().hash(member.unit) - static_cast<uint64_t>(first_) * (limit + 1) <= limit) {
      drawn.push_back(member);
    }
  }
  return drawn;
}

void SubsetSampler::prune(std::vector<Sample>& samples) const {
  const SamplingRule::Stratum& all = rule_.stratum(0);
  const uint64_t limit = generous_key_limit(all.take, all.units);
  for (size_t k = 0; k < samples.size(); ++k) {
    samples[k].keep_if([&](const Member& member) { return orders_[k].key(member.unit) <= limit; });
  }
}

}  // namespace blb
