// Solves the caller's equations on all rows, and checks that they are what a run takes them for.
#pragma once

#include "data/table.h"
#include "estimators/equations/root.h"

namespace blb {

struct SolvedEquations {
  EquationRoot root;
  // These two are of each row of the table, for a unit of its weight.
  mat scores;
  vec leverages;  // roughly
  // Where they pay: each cluster's packed terms, under the number of its first row.
  LabelSums clusters;
};

// Throws if they have no root, or one that the bootstrap cannot assess by them.
SolvedEquations solve_equations(const Equations& equations, const Table& table,
                                const FullData& data);

}  // namespace blb
