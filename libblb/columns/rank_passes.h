// Passes that see what X'X cannot, since it squares the condition number.
#pragma once

#include "data/pass.h"
#include "data/totals.h"

namespace blb {

// The triangle of the QR decomposition of the weighted model matrix.
struct QrPass {
  static void add(const ScannedBlock& scanned, Totals& totals, Workspace& /*work*/) {
    totals.stack(scanned.block.expanded().each_col() % arma::sqrt(scanned.block.weight));
  }

  template <class Self, class Archive>
  static void fields(Self& /*self*/, Archive& /*archive*/) {}
};

// The weighted sum of squares of X times each direction.
struct LengthPass {
  mat directions;

  void add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const {
    scanned.block.multiply(directions, work.product);
    squares(totals) += arma::square(work.product).t() * scanned.block.weight;
  }
  mat& squares(Totals& totals) const { return totals.sum(0, directions.n_cols); }

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.directions);
  }
};

// X' times the weighted residuals of a linear model, in extended precision.
struct RefinementPass {
  vec coefficients;  // of the Block's columns

  void add(const ScannedBlock& scanned, Totals& totals, Workspace& /*work*/) const {
    const Block& block = scanned.block;
    const mat x = block.expanded();
    std::vector<long double> sums(x.n_cols);
    for (uword i = 0; i < x.n_rows; ++i) {
      long double residual = static_cast<long double>(block.response[i]) - block.offset[i];
      for (uword j = 0; j < x.n_cols; ++j) {
        residual -= static_cast<long double>(x.at(i, j)) * coefficients(j);
      }
      for (uword j = 0; j < x.n_cols; ++j) sums[j] += residual * block.weight[i] * x.at(i, j);
    }
    mat& total = gradient(totals);
    for (uword j = 0; j < x.n_cols; ++j) total[j] += static_cast<double>(sums[j]);
  }
  mat& gradient(Totals& totals) const { return totals.sum(0, coefficients.n_elem); }

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.coefficients);
  }
};

}  // namespace blb
