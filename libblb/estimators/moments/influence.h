#pragma once

#include <cmath>

#include "influence/influence.h"

namespace blb {

enum class Moment : uint8_t { kMean, kVariance, kCorrelation, kRatio, kSum, kDeviation };

// It needs each column's sum of squares.
inline bool has_squares(Moment moment) {
  return moment == Moment::kVariance || moment == Moment::kDeviation || moment == Moment::kSum;
}

// The full data's moments, and how the estimate moves with the sums that they are made of.
struct MomentInfluence : Influence {
  Moment moment = Moment::kMean;
  uvec order;               // as in Schema
  double weight_scale = 1;  // as in FullData
  double total = 1;         // of the scaled weights
  vec mean;                 // of each column
  mat products;             // their mean centred squares or products, as the moment needs them

  mat of(const Block& block, Workspace& work) const override;
  vec importance(const Block& block, const vec& variance, Workspace& work) const override;
  void validate(const Schema& schema, uword entries) const override;

  // Calls `emit` with the first-order change in each entry, for these changes in the sums of the
  // weights, of the centred columns and of their products. They are numbers or vectors.
  template <class Sum, class First, class Product, class Emit>
  void linearise(const Sum& weight, const First& first, const Product& product,
                 const Emit& emit) const {
    if (moment == Moment::kRatio) {
      return emit((first(0) - mean[0] / mean[1] * first(1)) / (mean[1] * total));
    }
    for (uword j = 0; j < mean.n_elem; ++j) {
      if (moment == Moment::kMean) emit(first(j) * (1 / total));
      if (moment == Moment::kSum) emit(first(j) + mean[j] * weight);
      if (moment == Moment::kVariance) emit((product(j, j) - products[j] * weight) / total);
      if (moment == Moment::kDeviation) {
        const double slope = products[j] > 0 ? 0.5 / std::sqrt(products[j]) : 0;
        emit((product(j, j) - products[j] * weight) * (slope / total));
      }
      for (uword k = j + 1; moment == Moment::kCorrelation && k < mean.n_elem; ++k) {
        const double scale = std::sqrt(products(j, j)) * std::sqrt(products(k, k));
        const Sum squares = product(j, j) / products(j, j) + product(k, k) / products(k, k);
        emit((product(j, k) - products(j, k) / 2 * squares) / (scale * total));
      }
    }
  }

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.moment, self.order, self.weight_scale, self.total, self.mean, self.products);
  }
};

// The length of the estimate, and the columns that its sums of squares or products have.
uword moment_entries(Moment moment, uword columns);
uword product_columns(Moment moment, uword columns);

}  // namespace blb
