// Decides which columns are aliased, as R's glm() does, and how to condition the rest.
#pragma once

#include "columns/basis.h"
#include "data/pass.h"
#include "support/shortcuts.h"

namespace blb {

// An X'X or a Hessian this wide takes 800 MB, and each thread holds a few.
constexpr uword kMostGramColumns = 10000;

struct ColumnRank {
  Basis basis;
  uvec collinear;  // positions of the kept columns that an aliased one is made of
};

// All that the diagonal of X'X shows.
Basis nonzero_columns(const Schema& schema, const vec& squared_lengths);

// `gram` is the weighted X'X of `rows` rows, and `penalty` is added to its diagonal. Where that
// cannot decide, `reduce` takes further passes.
ColumnRank find_rank(const Schema& schema, const mat& gram, const vec& penalty, double rows,
                     const Reducer& reduce, const Shortcuts& shortcuts);

}  // namespace blb
