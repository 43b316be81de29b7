#pragma once

#include "mestimation/anchor.h"
#include "mestimation/chord.h"

namespace blb {

// A subset that holds its rows, and fits its resamples by the chord method.
class RowSubset : public EquationSubset {
 public:
  using EquationSubset::EquationSubset;

 protected:
  // Divides each column of `sums` by the Jacobian that is kept for its resample.
  using Divide = std::function<mat(const mat& sums, const uvec& resamples)>;

  // The rows' summed scores at the centre, for each column of `counts`.
  virtual mat sums(const mat& counts, double& flops) const = 0;
  // How those of the listed columns change over `steps`.
  virtual mat changes(const mat& steps, const mat& counts, const uvec& resamples,
                      double& flops) const = 0;
  // By Newton's method from the centre. `anchor` may be null. Returns whether it found a root.
  virtual bool solve(const double* counts, const Anchor* anchor, vec& step,
                     Failures& failures) const = 0;
  // Of the coefficients, by the sandwich of a resample.
  virtual vec standard_errors(const vec& parameters, const vec& counts) const = 0;

  // Sets the sums and the first steps of those resamples that it lists as `started`. By default
  // that is all, and they keep the subset's Jacobian.
  virtual Divide start(const mat& counts, std::vector<uword>& started, ResampleFits& fits) const;

  ResampleFits fit(const mat& counts, bool with_errors) const override;
  mat anchored(mat sums) const;
  const Anchor* anchor() const { return anchor_ ? &*anchor_ : nullptr; }

  vec centre_;
  std::optional<Anchor> anchor_;
  mat inverse_;      // of the Jacobian at the centre; empty if no resample can move
  vec step_errors_;  // these two are as in ChordProblems
  double contraction_ = 0;
  bool linear_ = false;  // the first steps are enough

 private:
  void fit_alone(const double* counts, uword k, ResampleFits& fits) const;
};

}  // namespace blb
