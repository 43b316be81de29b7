// An estimate at which the rows' scores add up to zero. They need be the gradient of nothing, so
// their Jacobian need not be symmetric.
#pragma once

#include "estimation/cluster_sums.h"
#include "mestimation/anchor.h"

namespace blb {

class Equations : public Portable {
 public:
  // One for each parameter, and so for each equation. Throws if it cannot take such rows.
  virtual std::vector<std::string> names(const Schema& schema) const = 0;
  // Rows x equations. Neither this nor the next reads the prior weights.
  virtual mat scores(const Block& block, const vec& parameters) const = 0;
  // Adds to each row's target, column after column, minus the derivative of its scores times its
  // weight.
  virtual void add_jacobians(const Block& block, const vec& parameters, const vec& weights,
                             const RowTargets& targets) const = 0;

  // The scores times the prior weights and `counts`. A row without weight may be out of range.
  mat weighted_scores(const Block& block, const vec& parameters, const vec& counts = {}) const;
  // A column for each row, likewise.
  mat row_jacobians(const Block& block, const vec& parameters) const;
  // Each row's share in the Jacobian at the root, summed over directions.
  vec leverages(const Block& block, const FullRoot& root) const;
  // Adds to `sum` the rows' Jacobians, times the prior weights and `counts`.
  void add_jacobian(const Block& block, const vec& parameters, const vec& counts, mat& sum) const;
};

// The sums over some rows that Newton's method takes a step by.
struct Linearised {
  Linearised(Totals& totals, uword size)
      : sums(totals.sum(0, size)),
        jacobian(totals.sum(1, size, size)),
        products(totals.sum(2, size, size)) {}

  void add(const Equations& equations, const Block& block, const vec& parameters,
           const vec& counts);

  mat& sums;
  mat& jacobian;
  mat& products;  // of the scores
};

}  // namespace blb
