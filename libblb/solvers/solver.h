#pragma once

#include <cstdint>

namespace blb {

// The numbers are stored in results.
enum class Solver : uint8_t { kAuto = 0, kNewton = 1, kLbfgs = 2 };

}  // namespace blb
