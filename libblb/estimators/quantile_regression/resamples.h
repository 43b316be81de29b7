// A resample's gradient is the full data's, plus the subset's scores times its counts less its
// weights. The curvature is that of the full data's band, since a subset has too few rows near the
// plane. There the units that are in every subset get their counts, and the others keep their
// weights. If all are, as they are with few clusters, it is the ordinary bootstrap.
#pragma once

#include "estimation/cluster_sums.h"
#include "estimators/quantile_regression/full_fit.h"
#include "estimators/quantile_regression/influence.h"

namespace blb {

// What subsets take over from the full data. As cluster terms, it sums each cluster's scores.
struct FittedPlanes : ClusterTerms {
  PlaneInfluence influence;
  std::vector<FittedPlane> planes;  // empty unless they are to anchor

  uword width() const override { return influence.score_count(0); }
  void add(const Block& block, const RowTargets& targets, Totals* overall,
           Workspace& work) const override;
  std::unique_ptr<SubsetFit> fit_subset(const SubsetData& data,
                                        const SummedSubset& summed) const override;
  // Anchored if the rows were drawn by influence. Otherwise they are fitted as all there are.
  std::unique_ptr<SubsetFit> fit_rows(const SubsetData& data) const;
  void validate(const Schema& schema) const override;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.influence, self.planes);
  }
};

}  // namespace blb
