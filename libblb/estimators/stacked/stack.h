// A recipe, worked out for one table: its models, and the averages of their predictions.
#pragma once

#include "estimators/stacked/recipe.h"

namespace blb {

struct Stack {
  std::vector<View> views;
  std::vector<SharedEstimator> models;  // what fits each
  Averages averages;
  // For each of a group's entries: the coefficients by which the things that it compares differ,
  // and whether it is their ratio.
  std::vector<uvec> compared;
  uvec ratios;

  Stack() = default;
  // The g-formula has no use for the model of the treatment, which is left out.
  Stack(const Recipe& recipe, const Schema& schema);

  // The coefficients of model number m, among those of all.
  arma::span coefficients_of(size_t m) const;
  // What the failures of all coefficients do to each entry, apart from those of rank. A separated
  // level has a difference of means, but no ratio. Nor, in the `full` data, has it any variance.
  Failures entry_failures(const Failures& of_coefficients, bool full) const;
  void validate(const Schema& schema) const;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.views, self.models, self.averages, self.compared, self.ratios);
  }
};

// What subsets take over from the full data.
struct FullStack {
  vec coefficients;  // 0 where aliased
  Failures failures;
  mat tangents;  // a column for each group

  void validate(const Averages& averages) const {
    require_intact(coefficients.n_elem == averages.coefficients &&
                   failures.size() == averages.coefficients &&
                   arma::size(tangents) == arma::size(averages.tangent_size(), averages.groups()));
  }

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.coefficients, self.failures, self.tangents);
  }
};

// Sums the tangents at some coefficients.
struct TangentPass : Pass {
  Averages averages;
  mat at;  // as Averages::by_column() gives it

  TangentPass() = default;
  TangentPass(Averages of, const vec& coefficients)
      : averages(std::move(of)), at(averages.by_column(coefficients)) {}

  mat& tangents(Totals& totals) const {
    return totals.sum(0, averages.tangent_size(), averages.groups());
  }
  void add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const override;
  uword summed_values(const Schema& /*schema*/) const override {
    return averages.tangent_size() * averages.groups();
  }
  void validate(const Schema& schema) const override;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.averages, self.at);
  }
};

}  // namespace blb
