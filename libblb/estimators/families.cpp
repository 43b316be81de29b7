#include "estimators/families.h"

#include "clusters/two_way.h"
#include "columns/rank_passes.h"
#include "estimation/cluster_sums.h"
#include "influence/score_pass.h"
#include "mestimation/snapshots.h"

// Calls the function that the family's folder defines.
#define BLB_FAMILY(name)           \
  void register_##name(Registry&); \
  register_##name(classes)

namespace blb {

Registry& estimator_classes() {
  static Registry all = [] {
    Registry classes;
    classes.add<QrPass>("QR");
    classes.add<LengthPass>("lengths");
    classes.add<ScorePass>("scores");
    classes.add<TwoWayPass>("two-way scores");
    classes.add<ClusterSums>("cluster sums");
    classes.add<ClusterPass>("cluster pass");

    classes.add<ScoreSketch>("score sketch");
    BLB_FAMILY(callback);
    BLB_FAMILY(glm);
    BLB_FAMILY(groups);
    BLB_FAMILY(instruments);
    BLB_FAMILY(joint);
    BLB_FAMILY(moments);
    BLB_FAMILY(quantile_regression);
    BLB_FAMILY(quantiles);
    BLB_FAMILY(metrics);
    BLB_FAMILY(stacked);
    return classes;
  }();
  return all;
}

}  // namespace blb
