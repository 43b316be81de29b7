// The few rows of a subset's clusters that supply what their summed scores S and Jacobians J leave
// out. Under a resample's counts c, and with u the rows' weights, it solves
//
//   S - J d + sum of c u (score(root + d) - score(root) + Jacobian d) = 0
#pragma once

#include "mestimation/chord.h"
#include "mestimation/equation_terms.h"

namespace blb {

class KeptRows {
 public:
  KeptRows(const KeptRows&) = delete;
  KeptRows& operator=(const KeptRows&) = delete;
  virtual ~KeptRows() = default;

  // `sums` has the packed S and J of each column of `counts`.
  virtual ResampleFits fit(const mat& counts, const mat& sums) const = 0;

  // Adds what the rows show of the Jacobian and of each cluster's scores after such a step.
  void add_curving(const vec& counts, const vec& step, mat& jacobian, mat& scores) const;

 protected:
  // The first two must outlive it. `errors` are the coefficients' standard errors.
  KeptRows(const EquationTerms& terms, Monitor& monitor, const SummedSubset& summed, vec errors)
      : terms_(terms),
        monitor_(monitor),
        errors_(std::move(errors)),
        kept_(summed.kept(weights_)) {}

  // How the rows take part in a bundle of resamples, of which k is one.
  struct Kernels {
    // Takes the first step, and returns the Jacobian to keep; or null.
    std::function<Divisor(uword k, vec& step, Failures&)> start;
    // As RowSubset::changes().
    std::function<mat(const mat& steps, const uvec& resamples, double& flops)> changes;
    // By Newton's method.
    std::function<void(uword k, const Anchor&, vec& step, Failures&)> solve;
  };
  ResampleFits fit_with(const Kernels& rows, const mat& counts, const mat& sums) const;

  // Adds the rows' own terms at these parameters, where they have such counts.
  virtual void add_at(const vec& parameters, const vec& counts, mat& jacobian,
                      mat& scores) const = 0;

  // From those of the clusters.
  mat row_counts(const mat& counts) const;

  const EquationTerms& terms_;
  Monitor& monitor_;
  vec errors_;
  vec weights_;  // how many rows of its cluster each stands for
  Subset kept_;
  const Units& clusters_ = kept_.units;
  mat sums_;  // for a constructor to set: the packed terms of each cluster's rows, so weighted
};

}  // namespace blb
