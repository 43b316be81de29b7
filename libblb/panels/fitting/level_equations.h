// The normal equations of the absorbed factors' indicators, under a weight for each row. A
// regression on columns that have lost their fit by those indicators has the coefficients and
// residuals of one with all of them (Frisch-Waugh-Lovell).
#pragma once

#include "panels/fitting/rows.h"

namespace blb {

// When a solution is near enough: once a step would take little off a sum of squares.
struct Nearness {
  double tolerance = 0;
  double squares = 0;  // of the column that is fitted, if the right side is from one
  // If positive, the tolerance is a share of this, or of the squares that are left if those are
  // fewer. Otherwise it is a share of what the first step takes off.
  double scale = 0;
  double ridge = 0;  // this share of the diagonal is added, so that any right side has a solution
  int most_steps = 20000;
};

class LevelEquations {
 public:
  // `rows` must outlive it.
  explicit LevelEquations(const PanelRows& rows) : weights(rows.new_column()), rows_(rows) {}

  // Leaves the residual in the place of the right side. False if it did not come near enough.
  bool solve(double* right, double* solution, const Nearness& nearness, Monitor& monitor) const;
  // For each column of `right`, which is levels x columns.
  mat solve(mat right, const Nearness& nearness, int threads, Monitor& monitor) const;

  Spool<double> weights;
  vec diagonal;  // those weights, summed in each level

 private:
  void multiply(const vec& effects, vec& sums, Monitor& monitor) const;

  const PanelRows& rows_;
};

}  // namespace blb
