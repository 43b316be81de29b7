#include "sampling/subset_sampler.h"

#include <array>
#include <cmath>

#include "support/error.h"

namespace blb {
namespace {

// Rounds up to base * 2^(k/2), so that few distinct weights share few alias tables. Any
// probability is valid, as long as the weights use the same one.
double raised(double base, double wanted) {
  if (!(wanted > base)) return base;
  return std::min(1.0, base * std::exp2(std::ceil(2 * std::log2(wanted / base)) / 2));
}

double base_probability(const SamplingDesign::Stratum& stratum) {
  return static_cast<double>(stratum.take) / static_cast<double>(stratum.units);
}

}  // namespace

SubsetSampler::SubsetSampler(const SamplingDesign& design, int64_t first, size_t count)
    : design_(design), first_(first), scale_(design.importance_scale.value_or(0)) {
  for (const SamplingDesign::Stratum& stratum : design.strata) {
    least_probability_ = std::min(least_probability_, base_probability(stratum));
  }
  for (size_t k = 0; k < count; ++k) {
    const int64_t subset = first + static_cast<int64_t>(k);
    orders_.push_back(design.keys(subset));
    if (design.scheme != Scheme::kContiguous) continue;
    const SamplingDesign::Stratum& all = design.stratum(0);
    Stream stream(stream_key(design.seed, Purpose::kSubset, subset));
    const auto start =
        static_cast<int64_t>(stream.below(static_cast<uint64_t>(all.units - all.take + 1)));
    windows_.emplace_back(design.rows.row_at(start), design.rows.row_at(start + all.take - 1));
  }
}

double SubsetSampler::probability(const Block& block, uword i, const vec& importance,
                                  const Member& member) const {
  if (design_.given_probabilities) return block.probability(i);
  const double base = base_probability(design_.stratum(member.stratum));
  const GroupSums& clusters = design_.cluster_importance;
  if (!clusters.entries().empty()) {
    return raised(base, scale_ * clusters.entries()[clusters.index_of(member.unit)].amount);
  }
  return importance.is_empty() ? base : raised(base, scale_ * importance[i]);
}

bool SubsetSampler::excludes(size_t k, const Member& member) const {
  if (design_.scheme == Scheme::kContiguous) {
    return member.row < windows_[k].first || member.row > windows_[k].second;
  }
  const size_t subset = static_cast<size_t>(first_) + k;
  return design_.scheme == Scheme::kDisjoint && subset > 0 &&
         orders_[k].key(member.unit) <= design_.stratum(member.stratum).cuts.at(subset - 1);
}

void SubsetSampler::draw(const Block& block, const Selection& rows, const vec& importance,
                         bool values, std::vector<Sample>& samples) const {
  const bool stratified = !design_.labels.entries().empty();
  require_intact((!design_.clustered || block.cluster.size() == rows.count) &&
                 (!stratified || block.stratum.size() == rows.count));
  const bool plain = !stratified && !design_.given_probabilities && !design_.clustered;
  const SamplingDesign::Stratum& only = design_.strata.at(0);
  const bool independent = design_.scheme == Scheme::kIndependent;
  const bool uniform = design_.scheme == Scheme::kUniform;
  const double usual = independent ? base_probability(only) : 1;
  const uint64_t usual_limit =
      uniform ? generous_key_limit(only.take, only.units) : key_limit(usual);

  const auto member_at = [&](uword i) {
    return Member{rows[i], design_.clustered ? block.cluster[i] : rows[i],
                  stratified ? block.stratum[i] : 0};
  };
  std::array<uint64_t, kBlockRows> hashes;
  std::array<uint64_t, kBlockRows> limits;
  std::array<double, kBlockRows> probabilities;
  for (uword i = 0; i < rows.count; ++i) {
    const Member member = member_at(i);
    hashes[i] = orders_.front().hash(member.unit);
    probabilities[i] = usual;
    limits[i] = usual_limit;
    if (plain && (importance.is_empty() || scale_ * importance[i] <= usual)) continue;
    if (independent) {
      probabilities[i] = probability(block, i, importance, member);
      limits[i] = key_limit(probabilities[i]);
    } else if (uniform) {
      const SamplingDesign::Stratum& stratum = design_.stratum(member.stratum);
      limits[i] = generous_key_limit(stratum.take, stratum.units);
    }
  }

  std::array<uint32_t, kBlockRows> chosen;
  for (size_t k = 0; k < orders_.size(); ++k) {
    if (!windows_.empty() &&
        (rows[0] > windows_[k].second || rows[rows.count - 1] < windows_[k].first)) {
      continue;
    }
    if (design_.scheme == Scheme::kDisjoint) {
      for (uword i = 0; i < rows.count; ++i) {
        limits[i] = design_.stratum(member_at(i).stratum).cuts.at(static_cast<size_t>(first_) + k);
      }
    }
    const UnitKeys order = orders_[k];
    size_t found = 0;
#pragma GCC unroll 4
    for (uint32_t i = 0; i < rows.count; ++i) {
      if (__builtin_expect(order.key_from(hashes[i]) <= limits[i], 0)) chosen[found++] = i;
    }
    for (size_t hit = 0; hit < found; ++hit) {
      Member member = member_at(chosen[hit]);
      member.probability = probabilities[chosen[hit]];
      if (excludes(k, member)) continue;
      if (values) {
        samples[k].add(member, block, chosen[hit]);
      } else {
        samples[k].add(member);
      }
    }
  }
}

uvec SubsetSampler::undecided(const Selection& rows, const vec& bounds) const {
  constexpr double kMostRounding = 1.415;  // by raised()
  std::array<uword, kBlockRows> listed;
  uword count = 0;
  for (uword i = 0; i < rows.count; ++i) {
    listed[count] = i;
    count += scale_ * bounds[i] <= least_probability_ ? 0 : 1;
  }
  uword kept = 0;
  for (uword k = 0; k < count; ++k) {
    const uword i = listed[k];
    const uint64_t hash = orders_.front().hash(rows[i]);
    uint64_t smallest = UINT64_MAX;
    for (const UnitKeys& order : orders_) smallest = std::min(smallest, order.key_from(hash));
    listed[kept] = i;
    kept += smallest <= key_limit(kMostRounding * scale_ * bounds[i]) ? 1 : 0;
  }
  return {listed.data(), kept};
}

void SubsetSampler::prune(std::vector<Sample>& samples) const {
  const SamplingDesign::Stratum& all = design_.stratum(0);
  const uint64_t limit = generous_key_limit(all.take, all.units);
  for (size_t k = 0; k < samples.size(); ++k) {
    samples[k].keep_if([&](const Member& member) { return orders_[k].key(member.unit) <= limit; });
  }
}

}  // namespace blb
