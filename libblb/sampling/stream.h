#pragma once

#include <cstdint>

#include "support/hash.h"

namespace blb {

// The numbers fix which results a seed gives.
enum class Purpose : uint8_t {
  kSubset = 1,
  kCounts = 2,
  kJackknife = 3,
  kInner = 4,
  kStart = 5,
  kUnits = 6,
  kScreening = 7,
  kRoughness = 8,
  kCopies = 9,
  kThinning = 10,
  kParts = 11,
  kFunction = 12,
  kShuffle = 13,
  kRecolouring = 14,
  kWild = 15
};

// A stream depends on what it is for, never on the thread or machine that uses it.
constexpr uint64_t stream_key(uint64_t seed, Purpose purpose, int64_t subset,
                              int64_t replicate = 0) {
  return combine(
      combine(combine(seed, static_cast<uint64_t>(purpose)), static_cast<uint64_t>(subset)),
      static_cast<uint64_t>(replicate));
}

// SplitMix64. The standard library's distributions differ between platforms, so none is used.
class Stream {
 public:
  explicit Stream(uint64_t key) : state_(key) {}

  uint64_t bits() { return mix(state_ += kGoldenGamma); }
  // In (0, 1).
  double uniform() {
    return (static_cast<double>(static_cast<int64_t>(bits() >> 12U)) + 0.5) * 0x1p-52;
  }
  uint64_t below(uint64_t bound) {
    __extension__ using Wide = unsigned __int128;
    return static_cast<uint64_t>((Wide{bits()} * bound) >> 64U);
  }

 private:
  uint64_t state_;
};

}  // namespace blb
