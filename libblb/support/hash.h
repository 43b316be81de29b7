#pragma once

#include <cstdint>
#include <cstring>

namespace blb {

constexpr uint64_t kGoldenGamma = 0x9e3779b97f4a7c15ULL;
constexpr uint64_t kMixFirst = 0xbf58476d1ce4e5b9ULL;
constexpr uint64_t kMixSecond = 0x94d049bb133111ebULL;

// SplitMix64's output function: a bijection in which every bit affects every other.
constexpr uint64_t mix(uint64_t value) {
  value = (value ^ (value >> 30U)) * kMixFirst;
  value = (value ^ (value >> 27U)) * kMixSecond;
  return value ^ (value >> 31U);
}

constexpr uint64_t combine(uint64_t hash, uint64_t value) {
  return mix(mix(hash + kGoldenGamma) ^ value);
}

// From 0 up to 1.
constexpr double uniform_from(uint64_t hash) {
  return static_cast<double>(static_cast<int64_t>(hash >> 11U)) * 0x1p-53;
}

inline uint64_t bits_of(double value) {
  uint64_t bits = 0;
  std::memcpy(&bits, &value, sizeof bits);
  return bits;
}

inline double double_from(uint64_t bits) {
  double value = 0;
  std::memcpy(&value, &bits, sizeof value);
  return value;
}

}  // namespace blb
