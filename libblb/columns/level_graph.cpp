#include "columns/level_graph.h"

#include <numeric>

#include "support/hash.h"

namespace blb {
namespace {

// For each level of `first`, and then of `second`, the lowest level that it is connected to.
std::vector<uint32_t> connected_sets(const AbsorbedFactor& first, const AbsorbedFactor& second,
                                     const vec& weights) {
  std::vector<uint32_t> parent(first.levels + second.levels);
  std::iota(parent.begin(), parent.end(), 0);
  const auto root = [&](uword level) {
    while (parent[level] != level) level = parent[level] = parent[parent[level]];
    return static_cast<uint32_t>(level);
  };
  for (uword row = 0; row < weights.n_elem; ++row) {
    if (weights[row] == 0) continue;
    const uint32_t one = root(first.level(row));
    const uint32_t other = root(first.levels + second.level(row));
    parent[std::max(one, other)] = std::min(one, other);
  }
  for (uint32_t& above : parent) above = parent[above];
  return parent;
}

}  // namespace

uword count_singletons(const AbsorbedFactors& factors, const vec& weights) {
  // Where one row is left, the exclusive or of the rows' numbers is its own.
  struct Level {
    uword count = 0;
    uword rows = 0;
  };
  std::vector<std::vector<Level>> levels;
  std::vector<Level*> single;
  for (const AbsorbedFactor& factor : factors) {
    std::vector<Level>& own = levels.emplace_back(factor.levels);
    for (uword row = 0; row < weights.n_elem; ++row) {
      if (weights[row] == 0) continue;
      ++own[factor.level(row)].count;
      own[factor.level(row)].rows ^= row;
    }
    for (Level& level : own) {
      if (level.count == 1) single.push_back(&level);
    }
  }
  uword found = 0;
  while (!single.empty()) {
    const Level next = *single.back();
    single.pop_back();
    if (next.count == 0) continue;
    ++found;
    for (size_t k = 0; k < factors.size(); ++k) {
      Level& level = levels[k][factors[k].level(next.rows)];
      level.rows ^= next.rows;
      if (--level.count == 1) single.push_back(&level);
    }
  }
  return found;
}

bool is_nested(const AbsorbedFactor& factor, const int64_t* clusters, const vec& weights) {
  std::vector<const int64_t*> seen(factor.levels);
  for (uword row = 0; row < weights.n_elem; ++row) {
    if (weights[row] == 0) continue;
    const int64_t*& first = seen[factor.level(row)];
    if (first == nullptr) first = clusters + row;
    if (*first != clusters[row]) return false;
  }
  return true;
}

Connections connect_levels(const AbsorbedFactors& factors, const vec& weights,
                           const vec& level_weights) {
  Connections found;
  const double* own_weights = level_weights.memptr();
  for (size_t k = 0; k < factors.size(); own_weights += factors[k++].levels) {
    const uword levels = factors[k].levels;
    found.links.emplace_back(levels, arma::fill::zeros);
    uword shared = 0;
    for (size_t j = 0; j < k; ++j) {
      const std::vector<uint32_t> sets = connected_sets(factors[j], factors[k], weights);
      const uword before = factors[j].levels;
      const uint64_t pair = combine(j, k);
      std::vector<bool> used(before);
      for (uword level = 0; level < sets.size(); ++level) {
        const auto link = static_cast<double>(combine(pair, sets[level]) >> 24U);
        if (level < before) {
          found.links[j][level] += link;
        } else {
          found.links[k][level - before] -= link;
          if (sets[level] < before) used[sets[level]] = true;
        }
      }
      shared = std::max<uword>(shared, std::count(used.begin(), used.end(), true));
    }
    found.ranks.push_back(levels - std::count(own_weights, own_weights + levels, 0.0) - shared);
  }
  return found;
}

}  // namespace blb
