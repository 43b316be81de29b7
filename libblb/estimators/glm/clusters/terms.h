// A cluster's score and Hessian at the full data's estimate. They are all of a linear model's
// resample. For another model a few rows supply the rest: how the curvature changes on the way.
#pragma once

#include "estimators/glm/clusters/packed_terms.h"
#include "estimators/glm/clusters/snapshots.h"

namespace blb {

struct GlmTerms : ClusterTerms {
  GlmStartingPoint full;  // with an anchor
  PackedTerms packed;
  bool exact = false;                  // the fit leaves no residuals
  std::optional<Snapshots> snapshots;  // if rows are needed
  bool corrected = false;              // the remainders at the snapshots follow the packed sums
  RowChances fewest;

  // The terms at the estimate, of rows in the model's basis.
  void evaluate(const Block& block, GlmBuffers& work) const;

  uword width() const override;
  uword subset_width() const override { return packed.width(); }
  void add(const Block& raw, const RowTargets& targets, Totals* overall,
           Workspace& work) const override;
  RowChances rows_to_keep(Totals& overall, double unsummed) const override;
  std::unique_ptr<SubsetFit> fit_subset(const SubsetData& data,
                                        const SummedSubset& summed) const override;
  void validate(const Schema& schema) const override;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.full, self.packed, self.exact, self.snapshots, self.corrected, self.fewest);
  }
};

// Null unless they pay. `at` is the evaluation at the estimate, with a summary.
std::shared_ptr<const ClusterTerms> glm_cluster_terms(const GlmStartingPoint& full,
                                                      const Evaluation& at,
                                                      const Influence& influence,
                                                      const FullData& data);

}  // namespace blb
