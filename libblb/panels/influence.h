// Each cluster's influence on a panel's coefficients, and on numbers that follow from its fit. It
// includes what the cluster does to the effects.
#pragma once

#include "clusters/two_way.h"
#include "panels/summaries.h"

namespace blb {

struct PanelInfluence {
  // These two have a column for each cluster.
  mat coefficients;
  mat others;
  vec leverages;
  // Of the coefficients and then the others, with two-way clusters.
  std::optional<TwoWayVariances> two_way;
  double deviance = 0;
  double pearson = 0;
};

PanelInfluence cluster_influence(const CountedPanel& data, const PanelFit& fit,
                                 const Tangents& others);

}  // namespace blb
