// How rows lie in the levels of absorbed factors, which needs only their codes.
#pragma once

#include "panels/fitting/rows.h"

namespace blb {

// What a row's response says of its levels' effects.
enum class Mark : int8_t { kWeightless, kLowest, kHighest, kInside };

// A level with one row, or with all responses at one end of their range, is fitted perfectly. So
// are those that are left so once its rows are set aside.
struct PerfectFits {
  std::vector<bool> levels;
  uword singletons = 0;  // these two count rows
  uword at_an_end = 0;
};

// `marks` has each row's Mark, which is negated in the rows that are set aside.
PerfectFits find_perfect_fits(const PanelRows& rows, Spool<double>& marks, Monitor& monitor);

// Within each connected set of two factors' levels, a constant can move from the effects of one
// to those of the other. Three or more factors may have further such freedom, which is not found.
struct Connections {
  uword redundant = 0;  // effects
  // A whole number for each level. Those of a combination add up to zero unless such a constant
  // would change the sum of its effects.
  vec links;
  // For each factor after the first: the set that each of the first's levels is in, and then each
  // of its own, as the lowest level in it.
  std::vector<std::vector<uint32_t>> sets;
};

// Of the rows whose marks are positive, or with `all` not zero.
Connections connect_levels(const PanelRows& rows, const Spool<double>& marks, bool all,
                           Monitor& monitor);

}  // namespace blb
