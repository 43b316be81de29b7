// R's type 7 quantiles, with a weight counting as that many copies of its row.
#pragma once

#include <functional>
#include <memory>

#include "data/pass.h"
#include "data/totals.h"
#include "estimators/glm/spec.h"
#include "estimators/subset_data.h"
#include "estimators/subset_fit.h"

namespace blb {

// One step of a radix selection: among the values whose leading bits are known, counts the next
// few.
struct HistogramPass {
  std::vector<std::vector<uint64_t>> prefixes;  // ascending, for each model-matrix column
  unsigned known_bits = 0;

  void add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.prefixes, self.known_bits);
  }
};

std::vector<std::string> quantile_names(const QuantileSpec& spec, const Schema& schema);

// Exact, in six passes and constant memory.
vec full_quantiles(const QuantileSpec& spec, uword columns, int64_t rows,
                   const std::function<Totals(const HistogramPass&)>& reduce);

std::unique_ptr<SubsetFit> bind_quantiles(const QuantileSpec& spec, const SubsetData& data);

}  // namespace blb
