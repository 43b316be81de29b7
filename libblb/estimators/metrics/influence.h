#pragma once

#include <array>
#include <vector>

#include "estimators/metrics/metric.h"
#include "influence/influence.h"

namespace blb {

// A metric's derivatives on the full data, at enough of a column's values to interpolate between.
struct MetricCurve {
  double metric = 0;
  vec knots;        // ascending
  mat derivatives;  // a column for each, as in metric.h
  vec from_top{};   // of a ranking metric: the share of the weight at or above each

  // For each of up to kBlockRows values, the last knot that is not above it, or the first.
  std::array<uint32_t, kBlockRows> find(const vec& values) const;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.metric, self.knots, self.derivatives, self.from_top);
  }
};

struct MetricInfluence : Influence {
  uvec order;  // as in Schema
  std::vector<MetricCurve> curves;
  // The importance that a row of each class has at least.
  double of_a_negative = 0;
  double of_a_positive = 0;
  // And that of a row, times the share of the weight at or above it.
  double of_the_top = 0;

  mat of(const Block& block, Workspace& work) const override;
  vec importance(const Block& block, const vec& variance, Workspace& work) const override;
  void validate(const Schema& schema, uword entries) const override;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.order, self.curves, self.of_a_negative, self.of_a_positive, self.of_the_top);
  }
};

}  // namespace blb
