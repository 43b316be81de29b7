// The caller's equations on some rows, and their derivatives by differences.
#pragma once

#include "estimation/caller.h"

namespace blb {

// An estimate at which the rows' scores add up to zero. They need be the gradient of nothing, so
// their Jacobian need not be symmetric.
struct Equations : CallerEstimator {
  using Function =
      std::function<void(void* state, const SubsetView&, const double* parameters, double* values)>;

  vec start;
  Function scores;    // rows x equations, without the prior weights
  Function jacobian;  // the derivative of their weighted sum; may be null
};

class EquationRows {
 public:
  // Sees how each row's scores change for a unit of direction number j.
  using Watcher = std::function<void(uword j, const mat& changes)>;

  // Both must outlive it.
  EquationRows(const Equations& equations, const Subset& subset, Monitor& monitor);

  uword size() const { return prepared_.view.rows().size(); }
  const vec& weights() const { return weights_; }  // the prior ones, if there are any
  // Times those weights. A row without weight may have any value.
  mat scores(const vec& parameters) const;
  mat given_jacobian(const vec& parameters) const;
  // Minus the derivative of the summed scores, which are `own` here. The columns of `directions`
  // are steps that are likely to suit.
  mat jacobian(const vec& parameters, const mat& own, const vec& counts, const mat& directions,
               const Watcher& watch = nullptr) const;
  // The same for each unit, as PackedTerms has them with their scores.
  mat unit_terms(const vec& parameters, const mat& own, const vec& counts, const mat& directions,
                 const uvec& unit_of_row, uword units) const;

 private:
  const Equations& equations_;
  Monitor& monitor_;
  PreparedSubset prepared_;
  vec weights_;
  uvec weightless_;
};

// Of each column, where a row without a count may have any value.
vec counted_sums(const mat& values, const vec& counts);
// Each unit's column has those of its rows.
mat unit_sums(const mat& values, const vec& counts, const uvec& unit_of_row, uword units);

// Standard errors that are safe to divide by, from an estimate's variances.
vec safe_errors(const vec& variance, const vec& parameters);
// Lower-triangular steps of a standard error, in each of which the equations are about as curved.
mat whitened_steps(const mat& covariance, const vec& parameters);
// Those to take differences over. `covariance` may be empty.
mat difference_steps(const mat& covariance, const vec& parameters);

}  // namespace blb
