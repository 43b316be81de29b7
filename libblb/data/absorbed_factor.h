#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "linalg/armadillo.h"
#include "support/error.h"

namespace blb {

// A factor with an intercept for each level, which a model sweeps out of its columns.
struct AbsorbedFactor {
  const int32_t* codes = nullptr;
  int32_t first_code = 0;
  uword levels = 0;
  std::string name;

  uword level(uword row) const { return static_cast<uword>(int64_t{codes[row]} - first_code); }
  // Throws unless the codes of `count` rows from `first` are those of levels.
  void check(uword first, uword count) const {
    for (uword row = first; row < first + count; ++row) {
      if (level(row) < levels) continue;
      fail(Fault::kData, "the absorbed factor '", name, "' has the code ", codes[row], ", but its ",
           levels, " levels start at ", first_code);
    }
  }
};

using AbsorbedFactors = std::vector<AbsorbedFactor>;

}  // namespace blb
