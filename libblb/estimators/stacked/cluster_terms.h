#pragma once

#include "estimators/stacked/influence.h"
#include "mestimation/snapshots.h"

namespace blb {

// Of a cluster: the terms of each model, then its tangents, and then its influence on the entries.
// A few rows supply what the tangents leave out.
struct StackTerms : ClusterTerms {
  StackInfluence influence;
  FullStack full;
  std::vector<std::shared_ptr<const ClusterTerms>> parts;
  Snapshots snapshots;  // steps in the coefficients, and the entries' precision
  RowChances fewest;

  StackTerms() = default;
  // `models` all have terms. Takes a pass.
  StackTerms(StackInfluence of, FullStack at, const std::vector<Assessment>& models,
             const FullData& data);

  // What it adds to those of the models.
  static uword own_width(const Averages& averages) {
    return averages.tangent_size() * averages.groups() + averages.entries();
  }
  // Of the terms of model number m; after the last, of the tangents.
  uword first_of(size_t m) const;
  uword width() const override {
    return first_of(parts.size()) + own_width(influence.stack.averages);
  }
  void add(const Block& block, const RowTargets& targets, Totals* overall,
           Workspace& work) const override;
  RowChances rows_to_keep(Totals& overall, double unsummed) const override;
  std::unique_ptr<SubsetFit> fit_subset(const SubsetData& data,
                                        const SummedSubset& summed) const override;
  void validate(const Schema& schema) const override;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.influence, self.full, self.parts, self.snapshots, self.fewest);
  }

 private:
  // The variance that keeping the fewest of these rows would add to a replicate.
  double remainder_variance(const Block& block, Workspace& work) const;
};

}  // namespace blb
