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
  bool drawn_by_influence = false;       // and is less than the whole
  bool matched = false;                  // so Estimates::score_sums will be used
  bool trial = false;         // the rows only try the estimator out, so a failure is not the run's
  bool keeps_failed = false;  // a coefficient that fails keeps its value, for predictions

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

  Blocks blocks() const {
    Blocks all;
    all.reserve(subset.rows.size() / kBlockRows + 1);
    for_each_block([&](Block& rows, uword /*first*/) { all.push_back(std::move(rows)); });
    return all;
  }

  // The rows that `of(block)` gives for each block, one under another.
  template <class Of>
  mat stacked(uword columns, const Of& of) const {
    mat all(subset.rows.size(), columns, arma::fill::none);
    for_each_block([&](const Block& rows, uword first) {
      all.rows(first, first + rows.rows() - 1) = of(rows);
    });
    return all;
  }

  // The subset's model matrix, for estimators that want it whole.
  mat matrix() const {
    const Schema& schema = subset.rows.schema();
    mat part;
    return stacked(schema.columns(), [&](const Block& rows) -> const mat& {
      rows.in_order(schema.order, part);
      return part;
    });
  }

  // The rows' prior weights times `scale`; empty if there are none.
  vec prior_weights(double scale) const {
    if (!subset.rows.schema().has(Role::kWeight)) return {};
    vec all(subset.rows.size(), arma::fill::none);
    for_each_block([&](const Block& rows, uword first) {
      all.subvec(first, first + rows.rows() - 1) = scale * rows.weight;
    });
    return all;
  }
};

}  // namespace blb
