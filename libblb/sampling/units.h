#pragma once

#include <vector>

#include "linalg/armadillo.h"

namespace blb {

// The whole numbers whose running sum is nearest to this one.
inline vec whole_steps(const vec& running) {
  return arma::diff(arma::join_cols(vec{0.0}, arma::round(running)));
}

// How the rows of a subset group into the units that are resampled, and those into strata. The
// rows of a unit are adjacent, as are the units of a stratum.
struct Units {
  struct Stratum {
    uword begin = 0;
    uword end = 0;
    double total =
        0;  // its units or counted observations in the full data, which its weights add up to
  };

  vec weight;                  // each unit's expected count
  std::vector<uword> row_end;  // of each unit; empty if units are rows
  std::vector<Stratum> strata;
  // These two are known of a subset that was drawn.
  vec excess{};                  // the part of a weight that stands for units outside the subset
  std::vector<int64_t> label{};  // of each cluster

  uword size() const { return weight.n_elem; }
  bool clustered() const { return !row_end.empty(); }
  uword rows() const { return clustered() ? row_end.back() : size(); }

  uword row_begin(uword cluster) const { return cluster == 0 ? 0 : row_end[cluster - 1]; }

  // A cluster may have no rows.
  vec for_rows(vec values) const {
    if (!clustered()) return values;
    vec spread(rows(), arma::fill::none);
    for (uword unit = 0; unit < row_end.size(); ++unit) {
      std::fill(spread.begin() + row_begin(unit), spread.begin() + row_end[unit], values[unit]);
    }
    return spread;
  }

  std::vector<uint32_t> unit_of_each_row() const {
    std::vector<uint32_t> units;
    units.reserve(rows());
    for (uint32_t unit = 0; unit < size(); ++unit)
      units.resize(clustered() ? row_end[unit] : unit + 1, unit);
    return units;
  }

  vec row_excess() const { return excess.is_empty() ? filled(rows(), 0) : for_rows(excess); }

  vec for_units(const vec& row_values) const {
    return clustered() ? vec(row_values(uvec(row_end) - 1)) : row_values;
  }

  vec summed(const vec& row_values) const {
    if (!clustered()) return row_values;
    return arma::diff(arma::join_cols(vec{0.0}, for_units(arma::cumsum(row_values))));
  }

  // Scales each stratum's weights to add up to its total. One with none left gets back its own.
  void normalise(vec& unit_weights) const {
    for (const Stratum& stratum : strata) {
      auto part = unit_weights.subvec(stratum.begin, stratum.end - 1);
      if (part.is_zero()) part = weight.subvec(stratum.begin, stratum.end - 1);
      part *= stratum.total / arma::accu(part);
    }
  }

  // The weights as whole numbers, with the same running sum.
  vec whole_weights() const { return whole_steps(arma::cumsum(weight)); }

  // Changes of these whole weights that, like a resample's, keep the size of each stratum. With one
  // stratum the total changes too little to matter.
  vec within_strata(vec changes, const vec& whole) const {
    if (strata.size() < 2) return changes;
    for (const Stratum& stratum : strata) {
      const arma::span part(stratum.begin, stratum.end - 1);
      const vec running = arma::cumsum(excess(part));
      if (running.back() <= 0) continue;
      changes(part) -= whole_steps(running * (arma::accu(changes(part)) / running.back()));
    }
    return arma::max(arma::min(changes, whole), -whole);
  }

  // `rows` rows that together stand for `total`.
  static Units equal(uword rows, double total) {
    return {filled(rows, total / static_cast<double>(rows)), {}, {{0, rows, total}}};
  }
};

}  // namespace blb
