// Passes that see what X'X cannot, since it squares the condition number.
#pragma once

#include "data/pass.h"

namespace blb {

// The triangle of the QR decomposition of the weighted model matrix.
struct QrPass : Pass {
  uword summed_values(const Schema& schema) const override {
    return schema.columns() * schema.columns();
  }

  void add(const ScannedBlock& scanned, Totals& totals, Workspace& /*work*/) const override {
    totals.stack(scanned.block.expanded().each_col() % arma::sqrt(scanned.block.weight));
  }

  template <class Self, class Archive>
  static void fields(Self& /*self*/, Archive& /*archive*/) {}
};

// The weighted sum of squares of X times each direction.
struct LengthPass : Pass {
  mat directions;

  void add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const override {
    mat& product = work.get<mat>();
    scanned.block.multiply(directions, product);
    squares(totals) += arma::square(product).t() * scanned.block.weight;
  }
  mat& squares(Totals& totals) const { return totals.sum(0, directions.n_cols); }

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.directions);
  }
};

}  // namespace blb
