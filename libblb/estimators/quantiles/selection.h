// Exact order statistics of the full data, by radix selection: in six passes and constant memory.
#pragma once

#include "data/pass.h"

namespace blb {

// One step of it: among the values whose leading bits are known, counts the next few.
struct HistogramPass : Pass {
  std::vector<std::vector<uint64_t>> prefixes;  // ascending, for each model-matrix column
  unsigned known_bits = 0;

  void add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const override;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.prefixes, self.known_bits);
  }
};

struct OrderStatistic {
  uword column;
  double rank;  // counted from 0
};

// Each of the `columns` must be wanted at least once.
vec select_order_statistics(const std::vector<OrderStatistic>& wanted, uword columns,
                            const Reducer& reduce);

}  // namespace blb
