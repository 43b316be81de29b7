#pragma once

#include "estimation/full_fit.h"
#include "estimators/quantiles/selection.h"

namespace blb {

// A step function: heights[k] holds from edges[k - 1] up to edges[k].
struct Steps {
  std::vector<double> edges;
  std::vector<double> heights{0};

  // From here on. Edges must ascend.
  void set(double edge, double height);
  double at(double value) const;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.edges, self.heights);
  }
};

// A row moves a quantile by the side that it lies on, over a density that is not known. The rows
// that matter are those near the quantile, and those of a thin tail beyond it.
struct QuantileInfluence : Influence {
  vec probabilities;
  mat quantiles;  // probabilities x columns
  uvec order;     // as in Schema
  double weight_scale = 1;
  // Importance is a probability in subsets of this size: a row's weight times the highest of its
  // columns' steps, or its square times the last.
  double usual_b = 1;
  std::vector<Steps> near;
  std::vector<Steps> tails;
  double of_squared_weight = 0;

  mat of(const Block& block, Workspace& work) const override;
  Fidelity fidelity() const override { return Fidelity::kUpToScale; }
  vec importance(const Block& block, const vec& variance, Workspace& work) const override;
  ImportanceScale importance_scale(int64_t b, uword rank) const override;
  void validate(const Schema& schema, uword entries) const override;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.probabilities, self.quantiles, self.order, self.weight_scale, self.usual_b,
            self.near, self.tails, self.of_squared_weight);
  }
};

std::shared_ptr<const Influence> quantile_influence(const FullData& data, const vec& probabilities,
                                                    const vec& estimate,
                                                    const std::vector<Brackets>& brackets);

}  // namespace blb
