#pragma once

#include <cstdint>

namespace blb {

// The numbers of both are stored in results.
enum class Sampling : uint8_t {
  kDefault = 0,
  kUniform = 1,
  kDisjoint = 2,
  kInfluence = 3,
  kContiguous = 4,
  kGiven = 5
};

enum class Method : uint8_t {
  kBlb = 0,
  kBootstrap = 1,
  kOutOfN = 2,
  kSubsampling = 3,
  kParts = 4,
  kHalves = 5
};

// Its resamples have b units, not n, and their deviations are scaled down to make up for it.
inline bool is_rescaled(Method method) {
  return method == Method::kOutOfN || method == Method::kSubsampling;
}

}  // namespace blb
