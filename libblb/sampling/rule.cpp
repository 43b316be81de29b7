#include "sampling/rule.h"

#include <algorithm>
#include <cmath>

#include "sampling/counts.h"
#include "support/error.h"
#include "support/numeric.h"

namespace blb {
namespace {

// So a stratum is either in a subset whole, and corrected for, or large enough there.
constexpr int64_t kFewestInStratum = kLargestSmallStratum;
// A nonlinear fit's standard errors are about 3% too large at this many rows for each entry.
constexpr int64_t kRowsPerEntry = 100;
// The paper's recommendation.
constexpr double kDefaultGamma = 0.7;

}  // namespace

int64_t SizeRule::at(int64_t n, uword entries) const {
  if (count) return std::min(*count, n);
  const int64_t power =
      std::llround(std::pow(static_cast<double>(n), gamma.value_or(kDefaultGamma)));
  return std::min(n,
                  gamma ? power : std::max(power, kRowsPerEntry * static_cast<int64_t>(entries)));
}

void SamplingRule::allocate(int64_t b, int64_t units, const Tally& strata_sizes) {
  labels = strata_sizes;
  strata.clear();
  if (labels.entries().empty()) strata.push_back({units, b, {}});
  const double share = static_cast<double>(b) / static_cast<double>(units);
  for (const Tally::Entry& entry : labels.entries()) {
    const auto size = static_cast<int64_t>(entry.amount);
    // Disjoint subsets must fit side by side, so they round down and get no minimum.
    const int64_t take =
        scheme == Scheme::kDisjoint
            ? static_cast<int64_t>(entry.amount * share + kCountSlack)
            : std::max<int64_t>(kFewestInStratum, std::llround(entry.amount * share));
    strata.push_back({size, std::min(size, take), {}});
  }
}

const SamplingRule::Stratum& SamplingRule::stratum(int64_t label) const {
  const size_t index = labels.entries().empty() ? 0 : labels.index_of(label);
  require_intact(index < strata.size());
  return strata[index];
}

double SamplingRule::least_probability() const {
  double least = 1;
  for (const Stratum& each : strata) least = std::min(least, each.probability());
  return least;
}

uint64_t key_limit(double probability) {
  return probability < 1 ? static_cast<uint64_t>(probability * 0x1p64) : UINT64_MAX;
}

uint64_t generous_key_limit(int64_t take, int64_t units) {
  const auto wanted = static_cast<double>(take);
  // Seven standard deviations, and a margin for the skewness of small counts.
  constexpr double kDeviations = 7;
  constexpr double kMargin = 20;
  return key_limit((wanted + kDeviations * std::sqrt(wanted) + kMargin) /
                   static_cast<double>(units));
}

}  // namespace blb
