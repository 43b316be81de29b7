#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "data/counting.h"
#include "data/row_ranges.h"
#include "data/tally.h"
#include "linalg/armadillo.h"
#include "sampling/stream.h"

namespace blb {

// b as a function of n, so that subsets can be drawn before n is known.
struct SizeRule {
  std::optional<int64_t> count;
  std::optional<double> gamma;

  // With neither set, n^0.7 and at least 100 for each entry of the estimate. Never above n.
  int64_t at(int64_t n, uword entries) const;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.count, self.gamma);
  }
};

// A subset's random order of the units. A unit is hashed once, and each subset multiplies the hash
// by a random odd number of its own, so that drawing many subsets costs little more than one.
class UnitKeys {
 public:
  UnitKeys(uint64_t seed, int64_t subset)
      : salt_(stream_key(seed, Purpose::kUnits, 0)),
        multiplier_(stream_key(seed, Purpose::kSubset, subset) | 1U) {}

  // The same for all subsets.
  uint64_t hash(int64_t unit) const {
    return mix(salt_ + static_cast<uint64_t>(unit) * kGoldenGamma);
  }
  uint64_t key_from(uint64_t hash) const { return hash * multiplier_; }
  uint64_t key(int64_t unit) const { return key_from(hash(unit)); }

 private:
  uint64_t salt_;
  uint64_t multiplier_;
};

enum class Scheme : uint8_t {
  kWhole,        // every unit
  kUniform,      // those with the smallest keys
  kDisjoint,     // those whose keys lie between two cuts
  kContiguous,   // a window of rows
  kIndependent,  // each with a probability that importance may raise, and in its turn
};

// Where sums stand for the clusters, few of their rows are drawn, or none.
struct Thinning {
  Tally large;        // the rows of each cluster whose sums are known; the others are drawn whole
  bool all = false;   // clusters are large
  double chance = 0;  // a row's, of being kept in a subset
  double importance_scale = 0;  // that is at least this times its importance

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.large, self.all, self.chance, self.importance_scale);
  }
};

// Which units belong to which subset. Membership is a function of a unit's hashed key, so any
// piece of the data can be drawn from on its own, in any order, with the same outcome.
struct SamplingRule {
  struct Stratum {
    int64_t units = 0;
    int64_t take = 0;            // in each subset
    std::vector<uint64_t> cuts;  // kDisjoint: the last key of each subset

    double probability() const { return static_cast<double>(take) / static_cast<double>(units); }

    template <class Self, class Archive>
    static void fields(Self& self, Archive& archive) {
      archive(self.units, self.take, self.cuts);
    }
  };

  Scheme scheme = Scheme::kUniform;
  uint64_t seed = 0;
  bool clustered = false;
  Tally labels;  // of the strata; empty if they play no part
  std::vector<Stratum> strata;
  bool given_probabilities = false;
  // If set, a unit's probability is at least this times its importance.
  std::optional<double> importance_scale;
  Tally unit_importance;  // sorted: of the clusters that have much, or more for a few rows
  RowRanges rows;         // kContiguous
  Counting counting = Counting::kRows;
  vec counted;  // the observations in each stratum, unless they are rows
  std::optional<Thinning> thinning;

  // One stratum of `units`, or those in `strata_sizes`, with b shared out among them.
  void allocate(int64_t b, int64_t units, const Tally& strata_sizes);

  const Stratum& stratum(int64_t label) const;
  double least_probability() const;
  bool draws_rows() const { return !thinning || !thinning->all || thinning->chance > 0; }
  UnitKeys keys(int64_t subset) const { return {seed, scheme == Scheme::kDisjoint ? 0 : subset}; }

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.scheme, self.seed, self.clustered, self.labels, self.strata,
            self.given_probabilities, self.unit_importance, self.importance_scale, self.rows,
            self.counting, self.counted, self.thinning);
  }
};

// The largest key that a unit drawn with this probability may have.
uint64_t key_limit(double probability);

// Keys up to here hold the `take` smallest of `units`, but for a chance of about 1e-12.
uint64_t generous_key_limit(int64_t take, int64_t units);

}  // namespace blb
