// Numbers that are worked out from a panel's fit and its rows: the mean of the absorbed effects, or
// average effects.
#pragma once

#include "estimators/stacked/stack.h"
#include "panels/fitting/fit.h"

namespace blb {

// How such numbers move, to first order.
struct Tangents {
  vec values;
  mat gradients;  // values x parameters, where the effects follow those
  mat by_level;   // levels x values: the derivatives in the effects
  // Rows x values: for one more copy of each row, at the same fit.
  std::function<mat(SweptRows&)> direct;
  uvec undetermined;  // the values that need an aliased coefficient
};

// Over the rows, by their prior weights. The arguments must outlive it.
Tangents mean_effect(const Panel& panel, const PanelFit& fit);

class AverageEffects {
 public:
  AverageEffects(const Recipe& recipe, Schema schema);

  const Stack& stack() const { return stack_; }
  vec values(const CountedPanel& data, const PanelFit& fit) const;
  // This and `fit` must outlive what it returns.
  Tangents tangents(const CountedPanel& data, const PanelFit& fit) const;
  Failures failures(const Failures& of_coefficients, const Failures& in_full_data) const;

 private:
  mat sums(const CountedPanel& data, const PanelFit& fit) const;
  vec values_of(const mat& sums) const;
  mat moves(const mat& sums, const mat& changes, SweptRows& rows) const;

  Stack stack_;
  Link link_;
};

}  // namespace blb
