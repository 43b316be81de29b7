// The full data's values near given ranks. Radix selection narrows down the ends of each range, in
// two to six passes, and one more collects what lies between.
#pragma once

#include "data/pass.h"

namespace blb {

// One step of it: among the values whose leading bits are known, weighs those with each next few.
struct HistogramPass : Pass {
  std::vector<std::vector<uint64_t>> prefixes;  // ascending, for each model-matrix column
  unsigned known_bits = 0;

  void add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const override;
  uword summed_values(const Schema& schema) const override;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.prefixes, self.known_bits);
  }
};

// Weighs each distinct value in some ranges of keys.
struct BracketPass : Pass {
  std::vector<std::vector<uint64_t>> first_keys;  // ascending, for each model-matrix column
  std::vector<std::vector<uint64_t>> last_keys;

  void add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const override;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.first_keys, self.last_keys);
  }
};

// Ranks are weights, counted from 0.
struct RankRange {
  uword column;
  double from;
  double to;
};

// Some of a column's distinct values, ascending.
struct Brackets {
  vec values;
  vec below;    // the weight of all smaller values
  vec through;  // and with this one's

  // Of the value that has this rank.
  uword index_of(double rank) const {
    return static_cast<uword>(std::upper_bound(through.begin(), through.end() - 1, rank) -
                              through.begin());
  }

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.values, self.below, self.through);
  }
};

// For each of the `columns`, all of which must be wanted. They may hold a little more than is.
std::vector<Brackets> select_brackets(const std::vector<RankRange>& wanted, uword columns,
                                      double weight_scale, const Reducer& reduce);

}  // namespace blb
