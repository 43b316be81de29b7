#pragma once

#include <functional>
#include <variant>

#include "columns/rank_passes.h"
#include "estimators/glm/first_pass.h"
#include "estimators/glm/influence.h"
#include "estimators/glm/objective.h"
#include "estimators/moments/moments.h"
#include "estimators/quantiles/quantiles.h"

namespace blb {

struct NoPass {
  static void add(const ScannedBlock& /*scanned*/, Totals& /*totals*/, Workspace& /*work*/) {}

  template <class Self, class Archive>
  static void fields(Self& /*self*/, Archive& /*archive*/) {}
};

// Every sum that an estimator may ask of the data. Each adds one block to Totals, and can be sent
// to where the data are.
using Reduction = std::variant<NoPass, GlmFirstPass, GlmPass, QrPass, LengthPass, RefinementPass,
                               Importance, MomentPass, HistogramPass>;

// Carries one out over all the rows.
using Reducer = std::function<Totals(const Reduction&)>;

inline void reduce_piece(const Reduction& reduction, const ScannedBlock& scanned, Totals& totals,
                         Workspace& work) {
  std::visit([&](const auto& pass) { pass.add(scanned, totals, work); }, reduction);
}

}  // namespace blb
