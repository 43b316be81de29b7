#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

namespace blb {

// Why an entry of an estimate is not a number to use. The numbers are stored in results.
enum class Failure : uint8_t {
  kNone = 0,
  kRankDeficient = 1,
  kSeparated = 2,
  kUnconverged = 3,
  kNotFinite = 4
};
constexpr unsigned kFailureCauses = 4;

// Where a cause stands in a table of counts.
constexpr unsigned cause_column(Failure cause) { return static_cast<unsigned>(cause) - 1; }

// One for each entry.
using Failures = std::vector<Failure>;

inline bool any_failed(const Failures& failures) {
  return std::any_of(failures.begin(), failures.end(),
                     [](Failure failure) { return failure != Failure::kNone; });
}

}  // namespace blb
