// A resample's cross-products come from its rows, or from those of its clusters.
#pragma once

#include "estimation/cluster_sums.h"
#include "estimators/instruments/influence.h"
#include "mestimation/packed_terms.h"

namespace blb {

// Without the `full` data's stages, the subset finds its own.
std::unique_ptr<SubsetFit> fit_instrument_subset(const InstrumentSpec& spec,
                                                 const std::optional<TwoStages>& full,
                                                 const SubsetData& data);

struct InstrumentTerms : ClusterTerms {
  InstrumentInfluence influence;
  PackedTerms packed;

  uword width() const override { return packed.width(); }
  void add(const Block& block, const RowTargets& targets, Totals* overall,
           Workspace& work) const override;
  std::unique_ptr<SubsetFit> fit_subset(const SubsetData& data,
                                        const SummedSubset& summed) const override;
  ClusterScores linearised(const mat& sums) const override;
  void validate(const Schema& schema) const override;

  CrossProducts unpacked(const double* sums) const {
    return {packed.jacobian(sums), packed.scores(sums)};
  }

  // Of the columns of residual_rows().
  static Basis columns_in(const TwoStages& stages) {
    return {stages.width(), stages.endogenous.n_elem + stages.instruments.dense,
            index_range(0, stages.width())};
  }

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.influence, self.packed);
  }
};

}  // namespace blb
