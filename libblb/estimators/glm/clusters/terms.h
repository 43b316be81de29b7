#pragma once

#include "estimators/glm/starting_point.h"
#include "mestimation/equation_terms.h"

namespace blb {

struct GlmTerms : EquationTerms {
  GlmStartingPoint full;  // with a root

  const Basis& basis() const override { return full.model.basis; }
  const FullRoot& root() const override { return full.root.value(); }
  vec penalty() const override { return full.model.penalty_times(root().parameters); }
  Divisor divisor(const mat& jacobian, Failures& failures) const override;
  std::unique_ptr<KeptRows> keep_rows(const SummedSubset& summed, Monitor& monitor,
                                      const vec& errors) const override;
  void add(const Block& raw, const RowTargets& targets, Totals* overall,
           Workspace& work) const override;
  ClusterScores linearised(const mat& sums) const override;
  void validate(const Schema& schema) const override;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    EquationTerms::fields(self, archive);
    archive(self.full);
  }
};

// Sets the terms of a fit that has its influence. `at` is the evaluation at the root, with a
// summary.
void add_cluster_terms(const GlmStartingPoint& full, const Evaluation& at, const FullData& data,
                       Assessment& found);

}  // namespace blb
