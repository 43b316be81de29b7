// What a resample of a panel has beyond its linear term, judged without any refit.
#pragma once

#include "panels/influence.h"

namespace blb {

// Each has a value for every coefficient, which is about a share of its variance.
struct Remainders {
  // Effects that cross the clusters move in a resample, and that moves the coefficients.
  vec of_effects;
  // The rows' curvature changes on the way.
  vec of_curvature;
};

Remainders second_order_terms(const CountedPanel& data, const PanelFit& fit,
                              const PanelInfluence& influence);

}  // namespace blb
