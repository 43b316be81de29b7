// Rows that leave a model's coefficients undetermined may still determine an average of its
// predictions. They do unless the average moves along a direction that they have lost.
#pragma once

#include "estimators/stacked/stack.h"

namespace blb {

// Of a model's columns: the products of some with each other, and the squares of all.
struct ProductPass : Pass {
  uvec listed;  // Block columns, ascending

  mat& products(Totals& totals) const { return totals.sum(0, listed.n_elem, listed.n_elem); }
  static mat& squares(Totals& totals, uword columns) { return totals.sum(1, columns); }
  void add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const override;
  void validate(const Schema& schema) const override {
    require_intact(!listed.is_empty() && listed.max() < schema.columns() &&
                   listed.is_sorted("strictascend"));
  }

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.listed);
  }
};

class LostDirections {
 public:
  // Of model number m, among the coefficients that have `failed`, as 1s. `usual` sums over the rows
  // at their expected counts, and `drawn`, unless it is null, at those of a resample.
  LostDirections(const Stack& stack, size_t m, const uvec& failed, const Reducer& usual,
                 const Reducer* drawn);

  // The entries that they leave undetermined, by Averages::gradients() of both kinds.
  uvec entries(const mat& gradients, const mat& magnitudes) const;

 private:
  uvec coefficients_;  // of all the model's columns, and then of those that failed
  uvec lost_;
  vec squares_;
  mat directions_;  // a column for each
  vec allowed_;     // the square of an entry's move along each, in units of its least variance
};

}  // namespace blb
