// The exact solution on all the rows, by passes. Each gathers a band around the plane and solves
// that, which brings the plane many times nearer. It is the solution when it no longer moves.
#pragma once

#include "estimation/full_fit.h"
#include "estimators/quantile_regression/band.h"

namespace blb {

// The coordinates, from a first pass of this kind.
struct GramPass : Pass {
  uword summed_values(const Schema& schema) const override {
    return schema.columns() * schema.columns();
  }

  static mat& gram(Totals& totals, uword columns) { return totals.sum(0, columns, columns); }

  void add(const ScannedBlock& scanned, Totals& totals, Workspace& /*work*/) const override {
    scanned.block.add_gram(scanned.block.weight, gram(totals, scanned.block.columns));
  }

  template <class Self, class Archive>
  static void fields(Self& /*self*/, Archive& /*archive*/) {}
};

Coordinates choose_coordinates(const FullData& data);

// Throws unless the bands of so many planes can be held.
void require_room_for_bands(uword columns, uword planes);

struct FittedPlane {
  Band band;
  vec coefficients;  // NaN throughout if the search failed

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.band, self.coefficients);
  }
};

// Where a search starts. Its tau is a millionth of a row too low, so that of several solutions the
// lowest is always the one found.
Plane first_plane(const Coordinates& coordinates, double tau);

std::vector<FittedPlane> fit_planes(const FullData& data, const Coordinates& coordinates,
                                    const std::vector<double>& taus);

}  // namespace blb
