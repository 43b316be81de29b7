#pragma once

#include "estimators/quantile_regression/band.h"

namespace blb {

// Gathers a band around each plane, and adds up the gradient of all the rows.
struct BandSamplePass : Pass {
  Coordinates coordinates;
  std::vector<Plane> planes;
  // The rows for each parameter that are drawn by their nearness, and by their leverage.
  double near_rows = 0;
  double leverage_rows = 0;
  uint64_t salt = 0;

  // What is gathered of a row besides x.
  static constexpr uword kOtherValues = 5;

  // That of plane number `k`. The units are the rows' clusters, or else their numbers.
  Band band(Totals& totals, uword k) const;

  void add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const override;
  void validate(const Schema& schema) const override;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.coordinates, self.planes, self.near_rows, self.leverage_rows, self.salt);
  }
};

}  // namespace blb
