// Each row's influence on the full-data estimate, and what follows from it for any estimator.
#pragma once

#include "data/pass.h"

namespace blb {

enum class Fidelity : uint8_t {
  kExact,
  kUpToScale,  // each entry's is off by an unknown factor
  kProxy       // the columns are not the entries', but the estimate is likely to depend on them
};

// A unit's probability is at least `factor` times its importance, which adds at most about `units`
// of them to a subset.
struct ImportanceScale {
  double factor = 0;
  double units = 0;
};

class Influence : public Portable {
 public:
  // Rows x entries: how far the estimate moves for one more copy of each row. That is the row's
  // vector of scores times the inverse Hessian. NaN for an entry that has no estimate.
  virtual mat of(const Block& block, Workspace& work) const = 0;

  // The rest is optional.
  virtual Fidelity fidelity() const { return Fidelity::kExact; }
  // Whether resamples are to be matched on its scores.
  virtual bool matchable() const { return fidelity() == Fidelity::kExact; }
  // Whether importance() also finds the rows that only a combination of entries rests on, such as
  // those in which two columns differ. If not, they are found from the scores of a matched run.
  virtual bool weighs_contrasts() const { return false; }
  // Columns that span the same space and are better conditioned; empty if those of of() will do.
  virtual mat scores(const Block& /*block*/, Workspace& /*work*/) const { return {}; }
  // The influence of such scores, which have a column for each row or sum of rows.
  virtual mat of_scores(mat scores) const { return scores; }
  virtual uword score_count(uword entries) const { return entries; }

  // How much each row matters to the standard errors: by default, its greatest share of an entry's
  // `variance`, which is known if the influence is exact.
  virtual vec importance(const Block& block, const vec& variance, Workspace& work) const;
  // For subsets of size b, where `rank` entries are estimated.
  virtual ImportanceScale importance_scale(int64_t b, uword rank) const;

  // Throws unless a deserialised one is safe on such rows, and if exact has this many entries.
  virtual void validate(const Schema& /*schema*/, uword /*entries*/) const {}

  mat scores_or_influence(const Block& block, Workspace& work) const;
};

// One over each standard error, or 0 where that is 0.
vec precision_of(const vec& variance);
// For each row, the largest square of a column times its `precision`, where that is positive.
vec largest_squares(const mat& moves, const vec& precision);

}  // namespace blb
