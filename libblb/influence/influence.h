// Each row's influence on the full-data estimate, and what follows from it for any estimator.
#pragma once

#include "data/pass.h"

namespace blb {

// Lists the rows of a block whose importance matters, given an upper bound on that of each.
using RowScreen = std::function<uvec(const vec& bounds)>;

class Influence : public Portable {
 public:
  // Rows x entries: how far the estimate moves for one more copy of each row. That is the row's
  // vector of scores times the inverse Hessian. NaN for an entry that has no estimate.
  virtual mat of(const Block& block, Workspace& work) const = 0;

  // How much each row matters to the standard errors: by default, its greatest share of an entry's
  // `variance`. May give 0 for a row that `screen`, if there is one, leaves out.
  virtual vec importance(const Block& block, const vec& variance, const RowScreen& screen,
                         Workspace& work) const;

  // Throws unless a deserialised one is safe on such rows, and has this many entries.
  virtual void validate(const Schema& /*schema*/, uword /*entries*/) const {}
};

// The sandwich variance of each entry, taking rows as independent.
struct VariancePass : Pass {
  std::shared_ptr<const Influence> influence;
  uword entries = 0;

  void add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const override;
  void validate(const Schema& schema) const override;
  mat& variance(Totals& totals) const { return totals.sum(0, entries); }

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.influence, self.entries);
  }
};

}  // namespace blb
