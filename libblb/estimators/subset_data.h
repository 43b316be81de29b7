#pragma once

#include "influence/influence.h"
#include "sampling/subset.h"
#include "support/monitor.h"

namespace blb {

// What an estimator is given to fit a subset. All that it refers to outlives the SubsetFit.
struct SubsetData {
  const Subset& subset;
  Monitor& monitor;
  bool resampled = true;  // if not, resample() will not be called
  double block = 1;       // the mean number of adjacent rows that are resampled together
  const Influence* influence = nullptr;  // on the full-data estimate, if that is known
  bool drawn_by_influence = false;

  vec row_weights() const { return subset.units.for_rows(subset.units.weight); }

  // Calls `use(block, first)` on each block of the subset's rows in turn.
  template <class Use>
  void for_each_block(const Use& use) const {
    for (uword first = 0; first < subset.rows.size(); first += kBlockRows) {
      monitor.check();
      Block rows;
      subset.rows.load(first, rows);
      use(rows, first);
    }
  }

  // The subset's model matrix, for estimators that want it whole.
  mat matrix() const {
    const Schema& schema = subset.rows.schema();
    mat all(subset.rows.size(), schema.columns(), arma::fill::none);
    for_each_block([&](const Block& rows, uword first) {
      const mat part = rows.expanded();
      for (uword j = 0; j < part.n_cols; ++j) {
        std::copy_n(part.colptr(j), part.n_rows, all.colptr(schema.order[j]) + first);
      }
    });
    return all;
  }
};

}  // namespace blb
