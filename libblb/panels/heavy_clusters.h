// The products of the working columns in the clusters that have enough leverage for those to
// matter. With the effects held, they make a resample of a linear model exact.
#pragma once

#include "panels/influence.h"

namespace blb {

struct HeavyClusters {
  uvec clusters;
  mat sums;                  // a column for each: its gram, and then its product
  vec total;                 // of all clusters
  double largest_light = 0;  // leverage

  // Takes a pass, if there are any. If they fit in memory, `all` clusters count as heavy.
  HeavyClusters(const CountedPanel& data, const PanelFit& fit, const vec& leverages, bool all);

  // For each coefficient, the summed squares of these clusters' shares of its information.
  vec concentration(const Panel& panel, const PanelFit& fit) const;
};

// If all clusters are heavy. With `coupled`, it solves for what crossed effects pass from one
// cluster to another, unless that would take too long.
ClusterScores panel_cluster_scores(const CountedPanel& data, const PanelFit& fit,
                                   const HeavyClusters& heavy, bool coupled);

}  // namespace blb
