#include "sampling/subset.h"

#include <algorithm>
#include <numeric>
#include <tuple>
#include <unordered_set>

#include "sampling/subset_sampler.h"
#include "support/error.h"
#include "support/numeric.h"

namespace blb {
namespace {

size_t stratum_index(const SamplingRule& rule, const Member& member) {
  return static_cast<size_t>(&rule.stratum(member.stratum) - rule.strata.data());
}

std::vector<int64_t> kept_positions(const SamplingRule& rule, int64_t index, const Sample& sample) {
  std::vector<uint64_t> last_key(rule.strata.size(), UINT64_MAX);
  if (rule.scheme == Scheme::kUniform) {
    auto keys = unit_keys(rule, index, sample);
    for (size_t h = 0; h < keys.size(); ++h) {
      const auto last = keys[h].begin() + rule.strata[h].take - 1;
      std::nth_element(keys[h].begin(), last, keys[h].end());
      last_key[h] = *last;
    }
  }
  const UnitKeys order = rule.keys(index);
  std::vector<int64_t> positions;
  positions.reserve(sample.members().size());
  for (size_t i = 0; i < sample.members().size(); ++i) {
    const Member& member = sample.members()[i];
    if (rule.scheme != Scheme::kUniform ||
        order.key(member.unit) <= last_key[stratum_index(rule, member)]) {
      positions.push_back(static_cast<int64_t>(i));
    }
  }
  return positions;
}

template <class MemberAt>
void sort_members(std::vector<int64_t>& positions, const MemberAt& member) {
  const auto precedes = [&](int64_t left, int64_t right) {
    const Member& a = member(left);
    const Member& b = member(right);
    return std::tie(a.stratum, a.probability, a.unit, a.row) <
           std::tie(b.stratum, b.probability, b.unit, b.row);
  };
  if (std::is_sorted(positions.begin(), positions.end(), precedes)) return;
  // Most rows share the lowest probability and arrive in order, so only the rest need sorting.
  double lowest = 1;
  for (const int64_t position : positions) lowest = std::min(lowest, member(position).probability);
  const auto rest = std::stable_partition(
      positions.begin(), positions.end(),
      [&](int64_t position) { return member(position).probability == lowest; });
  if (!std::is_sorted(positions.begin(), rest, precedes))
    std::sort(positions.begin(), rest, precedes);
  if (!std::is_sorted(rest, positions.end(), precedes)) std::sort(rest, positions.end(), precedes);
  std::inplace_merge(positions.begin(), rest, positions.end(), precedes);
}

// The same order, faster: a cluster's rows arrive scattered among the others, but in order.
template <class MemberAt>
void sort_by_cluster(std::vector<int64_t>& positions, const MemberAt& member) {
  LabelIndex numbers;
  std::vector<size_t> cluster_of(positions.size());
  std::vector<size_t> places;
  std::vector<int64_t> firsts;
  for (size_t i = 0; i < positions.size(); ++i) {
    const int64_t label = member(positions[i]).unit;
    cluster_of[i] = numbers.find(label).value_or(firsts.size());
    if (cluster_of[i] == firsts.size()) {
      numbers.add(label);
      places.push_back(0);
      firsts.push_back(positions[i]);
    }
    ++places[cluster_of[i]];
  }
  sort_members(firsts, member);
  size_t placed = 0;
  for (const int64_t first : firsts) {
    placed += std::exchange(places[numbers.find(member(first).unit).value()], placed);
  }
  std::vector<int64_t> sorted(positions.size());
  for (size_t i = 0; i < positions.size(); ++i) sorted[places[cluster_of[i]]++] = positions[i];
  const auto by_row = [&](int64_t a, int64_t b) { return member(a).row < member(b).row; };
  if (!std::is_sorted(positions.begin(), positions.end(), by_row)) sort_members(sorted, member);
  positions = std::move(sorted);
}

// A unit that is `own` observations, drawn with a probability, stands for as many more as make up
// its stratum. One that is in every subset stands only for itself.
void weigh_units(Units& units, const vec& own, const vec& probability) {
  units.weight = own / probability;
  for (const Units::Stratum& stratum : units.strata) {
    double certain = 0;
    double sampled = 0;
    for (uword i = stratum.begin; i < stratum.end; ++i) {
      (probability[i] < 1 ? sampled : certain) += units.weight[i];
    }
    const bool shared = sampled == 0 || certain >= stratum.total;
    const double factor =
        shared ? stratum.total / (certain + sampled) : (stratum.total - certain) / sampled;
    for (uword i = stratum.begin; i < stratum.end; ++i) {
      if (shared || probability[i] < 1) units.weight[i] *= factor;
    }
  }
  units.excess = arma::clamp(units.weight - own, 0, kInfinity);
}

// A unit for each kind of observation that a row counts.
Subset counted_subset(const SamplingRule& rule, const Subset& drawn, const vec& probability) {
  mat counts(rule.counting == Counting::kTrials ? 2 : 1, drawn.rows.size());
  Block block;
  for (uword first = 0; first < counts.n_cols; first += kBlockRows) {
    drawn.rows.load(first, block);
    uword kind = 0;
    for_each_observation(block, rule.counting, [&](const Block& /*single*/, const vec& held) {
      counts(kind++, arma::span(first, first + held.n_elem - 1)) = held.t();
    });
  }
  Units units;
  std::vector<uword> rows;
  std::vector<double> own;
  std::vector<double> responses;
  for (size_t h = 0; h < drawn.units.strata.size(); ++h) {
    const uword begin = rows.size();
    for (uword i = drawn.units.strata[h].begin; i < drawn.units.strata[h].end; ++i) {
      for (uword kind = 0; kind < counts.n_rows; ++kind) {
        if (!(counts(kind, i) > 0)) continue;
        rows.push_back(i);
        own.push_back(counts(kind, i));
        if (counts.n_rows > 1) responses.push_back(kind == 0 ? 1 : 0);
      }
    }
    if (rule.counted(h) == 0) continue;
    if (rows.size() == begin) fail(Fault::kData, "a subset drew only counts of zero: raise b");
    units.strata.push_back({begin, rows.size(), rule.counted(h)});
  }
  require_intact(!units.strata.empty());
  weigh_units(units, own, probability(uvec(rows)));
  Subset counted{drawn.rows.pick(rows), std::move(units)};
  counted.rows.make_single(std::move(responses));
  return counted;
}

// Floyd's algorithm.
std::vector<uword> distinct_below(uword bound, uword count, Stream& stream) {
  std::unordered_set<uword> seen(2 * count);
  std::vector<uword> picks;
  for (uword top = bound - count; top < bound; ++top) {
    const uword pick = stream.below(top + 1);
    picks.push_back(seen.count(pick) == 0 ? pick : top);
    seen.insert(picks.back());
  }
  return picks;
}

}  // namespace

std::vector<std::vector<uint64_t>> unit_keys(const SamplingRule& rule, int64_t index,
                                             const Sample& sample) {
  std::vector<std::vector<uint64_t>> keys(rule.strata.size());
  const UnitKeys order = rule.keys(index);
  for (const Member& member : sample.members()) {
    keys[stratum_index(rule, member)].push_back(order.key(member.unit));
  }
  for (size_t h = 0; h < keys.size(); ++h) {
    if (rule.clustered) {
      std::sort(keys[h].begin(), keys[h].end());
      keys[h].erase(std::unique(keys[h].begin(), keys[h].end()), keys[h].end());
    }
    if (rule.strata[h].take < 1 || static_cast<int64_t>(keys[h].size()) < rule.strata[h].take) {
      fail(Fault::kInternal, "too few rows were drawn for a subset; another seed will cure this");
    }
  }
  return keys;
}

Subset assemble_subset(const SamplingRule& rule, int64_t index, const Schema& schema,
                       const Sample& sample, const Table* table) {
  require_intact(!rule.thinning || sample.shares().size() == sample.members().size());
  // These have negative positions.
  const std::vector<Member> large = SubsetSampler(rule, index, 1).large_clusters();
  const auto member = [&](int64_t position) -> const Member& {
    return position < 0 ? large[static_cast<size_t>(~position)]
                        : sample.members()[static_cast<size_t>(position)];
  };
  std::vector<int64_t> positions = kept_positions(rule, index, sample);
  positions.insert(positions.begin(), large.size(), 0);
  for (size_t k = 0; k < large.size(); ++k) positions[k] = ~static_cast<int64_t>(k);
  if (positions.empty()) fail(Fault::kData, "a subset is empty: raise the inclusion probabilities");
  if (rule.clustered) {
    sort_by_cluster(positions, member);
  } else {
    sort_members(positions, member);
  }

  Units units;
  std::vector<double> probabilities;
  probabilities.reserve(positions.size());
  const Member* previous = nullptr;
  std::vector<double> shares;
  size_t rows = 0;
  for (const int64_t position : positions) {
    const Member& next = member(position);
    if (position >= 0) positions[rows++] = table != nullptr ? next.row : position;
    if (position >= 0 && rule.thinning) shares.push_back(sample.shares()[position]);
    if (previous == nullptr || next.stratum != previous->stratum) {
      units.strata.push_back(
          {probabilities.size(), 0, static_cast<double>(rule.stratum(next.stratum).units)});
    }
    if (previous == nullptr || next.unit != previous->unit) {
      probabilities.push_back(next.probability);
      if (rule.clustered) units.row_end.push_back(0);
      if (rule.clustered) units.label.push_back(next.unit);
    }
    if (rule.clustered) units.row_end.back() = rows;
    units.strata.back().end = probabilities.size();
    previous = &next;
  }
  positions.resize(rows);
  if (units.strata.size() != rule.strata.size()) {
    fail(Fault::kData, "a subset has no row of some stratum: raise the inclusion probabilities");
  }
  weigh_units(units, filled(probabilities.size(), 1), probabilities);
  require_intact(units.rows() == positions.size());

  Subset drawn{table == nullptr ? Rows(schema, sample, std::move(positions))
                                : Rows(schema, *table, std::move(positions)),
               std::move(units), shares};
  if (rule.counting == Counting::kRows) return drawn;
  return counted_subset(rule, drawn, probabilities);
}

Subset small_resample(const Subset& whole, const SamplingRule& rule, bool replace, uint64_t key) {
  Stream stream(key);
  const Units& all = whole.units;
  Units units;
  std::vector<double> weights;
  std::vector<uword> rows;
  for (size_t h = 0; h < all.strata.size(); ++h) {
    const Units::Stratum& stratum = all.strata[h];
    const auto take = static_cast<uword>(rule.strata.at(h).take);
    const uword size = stratum.end - stratum.begin;
    std::vector<uword> picks(take);
    if (replace) {
      for (uword& pick : picks) pick = stream.below(size);
    } else {
      picks = distinct_below(size, take, stream);
    }
    for (const uword pick : picks) {
      const uword unit = stratum.begin + pick;
      if (all.clustered()) {
        for (uword row = all.row_begin(unit); row < all.row_end[unit]; ++row) {
          rows.push_back(row);
        }
        units.row_end.push_back(rows.size());
      } else {
        rows.push_back(unit);
      }
    }
    units.strata.push_back({weights.size(), weights.size() + take, stratum.total});
    weights.resize(weights.size() + take, stratum.total / static_cast<double>(take));
  }
  units.weight = vec(weights);
  return {whole.rows.pick(rows), std::move(units)};
}

}  // namespace blb
