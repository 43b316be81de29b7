// A cluster's summed scores and Jacobian at the full data's root. They are all that a resample
// needs of linear equations. For others a few rows supply the rest: how the Jacobian changes on the
// way.
#pragma once

#include "estimation/full_fit.h"
#include "mestimation/packed_terms.h"
#include "mestimation/snapshots.h"

namespace blb {

class KeptRows;

// Divides by a Jacobian.
using Divisor = std::function<mat(const mat&)>;

struct EquationTerms : ClusterTerms {
  PackedTerms packed;
  bool exact = false;                  // the root leaves no residuals
  std::optional<Snapshots> snapshots;  // if rows are needed
  bool corrected = false;              // the remainders at the snapshots follow the packed sums
  RowChances fewest;

  virtual const Basis& basis() const = 0;
  virtual const FullRoot& root() const = 0;
  // What a penalty takes from the summed scores at the root.
  virtual vec penalty() const { return filled(packed.size, 0); }
  // Adds any penalty's Jacobian. Marks what is left undetermined, and is null if no step can be
  // taken.
  virtual Divisor divisor(const mat& jacobian, Failures& failures) const = 0;
  // `errors` are the coefficients' standard errors.
  virtual std::unique_ptr<KeptRows> keep_rows(const SummedSubset& summed, Monitor& monitor,
                                              const vec& errors) const = 0;

  // For equations that are not linear. Takes a pass.
  void plan_rows(const std::shared_ptr<const Influence>& influence, const vec& least_errors,
                 const FullData& data);

  // What add() is to sum there: products of the rows' remainders at the snapshots, in standard
  // errors, each times the variance that sampling gives its row's weight.
  static mat& remainder_products(Totals& overall) {
    return overall.sum(ClusterPass::kFirstFreeSlot, kSnapshots, kSnapshots);
  }

  uword width() const final { return packed.width() + (corrected ? kSnapshots * packed.size : 0); }
  uword subset_width() const final { return packed.width(); }
  RowChances rows_to_keep(Totals& overall, double unsummed) const override;
  std::unique_ptr<SubsetFit> fit_subset(const SubsetData& data,
                                        const SummedSubset& summed) const final;
  void validate(const Schema& schema) const override;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.packed, self.exact, self.snapshots, self.corrected, self.fewest);
  }
};

}  // namespace blb
