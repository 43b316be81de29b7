#pragma once

#include "sampling/units.h"

namespace blb {

// What a subset's influence function says of each entry, without resampling. The last three may be
// empty.
struct Asymptotics {
  vec row_variance;       // the sandwich variance, taking rows as independent
  vec error;              // the sandwich standard error, allowing for clusters and strata
  vec acceleration;       // BCa's
  vec effective_units{};  // how many normal influences would make the variance as uncertain
};

// Sums the influence of a subset's rows into units, and the powers of that into strata.
class Sandwich {
 public:
  // `units` must outlive it.
  Sandwich(const Units& units, uword entries);

  // The next rows, in order. Row i has the influence factor[i] * directions.row(i), and stands for
  // counts[i] like it.
  void add(const mat& directions, const double* factor, const double* counts);
  // Once all rows are in.
  Asymptotics finish();

 private:
  void end_unit(double count);
  void add_central_moments(const mat& sums, double total);

  const Units& units_;
  bool grouped_;
  vec unit_influence_;
  mat row_sums_;  // these two are 4 x entries: the counted sums of influence to powers 1 to 4
  mat stratum_sums_;
  vec variance_;
  vec third_moment_;
  vec fourth_moment_;
  uword row_ = 0;
  uword unit_ = 0;
  size_t stratum_ = 0;
};

// Of all the rows at once. Row i has that `influence`, and stands for counts[i] like it.
Asymptotics sandwich_of(const Units& units, const mat& influence, const vec& counts);

}  // namespace blb
