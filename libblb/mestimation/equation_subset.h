#pragma once

#include "columns/basis.h"
#include "estimation/subset_fit.h"

namespace blb {

// The roots of a bundle of resamples, in the parameters of a basis.
struct ResampleFits {
  // None has moved yet.
  ResampleFits(const Failures& known, uword resamples)
      : steps(known.size(), resamples, arma::fill::zeros), failures(resamples, known) {}

  mat steps;  // from the subset's centre, a column for each resample
  std::vector<Failures> failures;
  double flops = 0;
  mat sums;    // of the scores at the centre, less the subset's own; if they were formed
  mat errors;  // of the coefficients, if they were asked for and have a formula
};

// A subset's estimating equations. Its resamples are found as steps from a centre.
class EquationSubset : public SubsetFit {
 public:
  using SubsetFit::SubsetFit;

  Estimates own() const final { return report({failures_, 1}); }
  Estimates resample(const mat& counts, bool with_errors) const final;
  std::optional<Asymptotics> asymptotics() const final;

 protected:
  virtual const Basis& basis() const = 0;
  virtual ResampleFits fit(const mat& counts, bool with_errors) const = 0;

  // How many resamples may each hold a few matrices of a Jacobian's size.
  uword resamples_with_jacobians() const;

  vec estimate_;  // the coefficients at the centre
  Failures failures_;
  std::optional<Asymptotics> asymptotics_;
  bool at_full_root_ = true;  // the centre is that, so its scores serve for matching

 private:
  Estimates report(const ResampleFits& fits) const;
};

}  // namespace blb
