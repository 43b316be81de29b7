// Takes the weighted least-squares fit of absorbed factors out of a column. A regression on swept
// columns has the coefficients and residuals of one with all the indicators (Frisch-Waugh-Lovell).
#pragma once

#include "columns/elimination.h"
#include "data/absorbed_factor.h"
#include "support/monitor.h"

namespace blb {

struct SweptColumn {
  vec effects;            // for the levels of each factor in turn
  double squares = 0;     // weighted, about the mean, before the sweep
  double noise = 0;       // squares that cannot be told from the errors of the sweep
  bool absorbed = false;  // nothing but rounding was left, and is now zero
};

// What is left of a column is taken for rounding if it has less than this share of its squares, as
// in glm().
constexpr double kAbsorbedShare = kAliasTolerance * kAliasTolerance;

class Sweep {
 public:
  // The arguments must outlive it, and the codes be in range.
  Sweep(const AbsorbedFactors& factors, const vec& weights, Monitor& monitor);

  // Of each level, in the order of the effects.
  const vec& level_weights() const { return level_weights_; }
  // The column counts as absorbed if less than `least_share` of its squares is left.
  SweptColumn operator()(double* column, double least_share) const;

 private:
  // These take the rows from `first`, at most kBlockRows of them.
  void add_effects(const vec& effects, uword first, uword count, double* values) const;
  void add_to_levels(const double* values, uword first, uword count, vec& sums) const;
  template <class Use>
  void for_each_block(const Use& use) const;
  vec solve(vec residual, double squares) const;

  const AbsorbedFactors& factors_;
  const vec& weights_;
  Monitor& monitor_;
  vec level_weights_;
  vec reciprocals_;  // of those, or 0
};

}  // namespace blb
