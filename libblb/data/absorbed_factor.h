#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "linalg/armadillo.h"

namespace blb {

// A factor with an intercept for each level, which a linear model sweeps out of its columns.
struct AbsorbedFactor {
  const int32_t* codes = nullptr;
  int32_t first_code = 0;
  uword levels = 0;
  std::string name;

  uword level(uword row) const { return static_cast<uword>(int64_t{codes[row]} - first_code); }
};

using AbsorbedFactors = std::vector<AbsorbedFactor>;

}  // namespace blb
