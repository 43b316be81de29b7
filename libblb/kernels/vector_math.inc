// Vector types and elementary functions, in the compiler's generic vector syntax. Included by each
// instruction set's file, inside its namespace, after it defines kBytes, the width of a register.

#define BLB_INLINE inline __attribute__((always_inline))
#define BLB_UNROLLED _Pragma("GCC unroll 8")

using Real = double __attribute__((vector_size(kBytes)));
using Single = float __attribute__((vector_size(kBytes)));
using Bits = uint64_t __attribute__((vector_size(kBytes)));
using Words = uint32_t __attribute__((vector_size(kBytes)));
constexpr size_t kLanes = kBytes / sizeof(double);

template <class To, class From>
BLB_INLINE To reinterpret(From value) {
  To result;
  std::memcpy(&result, &value, sizeof result);
  return result;
}

// The generic syntax lacks it, so each instruction set defines it.
BLB_INLINE Real root(Real x);

BLB_INLINE Real splat(double value) { return value - Real{}; }

// A partial load fills the other lanes with zeros. It goes lane by lane, because a call to memcpy
// would push every live vector out of its register.
template <class Vector = Real, class Scalar>
BLB_INLINE Vector load(const Scalar* from, size_t count) {
  Vector value{};
  if (count * sizeof(Scalar) == kBytes) {
    std::memcpy(&value, from, kBytes);
  } else {
    using Lane = std::decay_t<decltype(value[0])>;
#pragma GCC unroll 8
    for (size_t lane = 0; lane + 1 < kLanes; ++lane) {
      if (lane < count) value[lane] = reinterpret<Lane>(from[lane]);
    }
  }
  return value;
}

BLB_INLINE void store(double* to, Real value, size_t count) {
  if (count == kLanes) {
    std::memcpy(to, &value, kBytes);
    return;
  }
#pragma GCC unroll 8
  for (size_t lane = 0; lane + 1 < kLanes; ++lane) {
    if (lane < count) to[lane] = value[lane];
  }
}

// For a long loop body, of which one copy is to serve the last, partial vector too.
BLB_INLINE Real load_up_to(const double* from, size_t left) {
  return __builtin_expect(left >= kLanes, 1) ? load(from, kLanes) : load(from, left);
}

BLB_INLINE void store_up_to(double* to, Real value, size_t left) {
  __builtin_expect(left >= kLanes, 1) ? store(to, value, kLanes) : store(to, value, left);
}

// Runs `body` for i = 0, kLanes, ... with `lanes` a constant everywhere but in the last step.
#define BLB_FOR_EACH_VECTOR(n, ...)              \
  {                                              \
    size_t i = 0;                                \
    for (; i + kLanes <= (n); i += kLanes) {     \
      constexpr size_t lanes = kLanes;           \
      __VA_ARGS__                                \
    }                                            \
    if (const size_t lanes = (n)-i; lanes > 0) { \
      __VA_ARGS__                                \
    }                                            \
  }

BLB_INLINE double total(Real value) {
  using Pair = double __attribute__((vector_size(16)));
  const auto pairs = reinterpret<std::array<Pair, kLanes / 2>>(value);
  Pair sum = pairs[0];
#pragma GCC unroll 4
  for (size_t i = 1; i < pairs.size(); ++i) sum += pairs[i];
  return sum[0] + sum[1];
}

BLB_INLINE double total(Single value) {
  using Quad = float __attribute__((vector_size(16)));
  const auto quads = reinterpret<std::array<Quad, kLanes / 2>>(value);
  Quad sum = quads[0];
#pragma GCC unroll 4
  for (size_t i = 1; i < quads.size(); ++i) sum += quads[i];
  sum += Quad{sum[2], sum[3], sum[2], sum[3]};
  return sum[0] + sum[1];
}

BLB_INLINE Real magnitude(Real x) {
  return reinterpret<Real>(reinterpret<Bits>(x) & (~0ULL >> 1U));
}
// Both keep a NaN in x.
BLB_INLINE Real at_most(Real x, double limit) { return splat(limit) < x ? splat(limit) : x; }
BLB_INLINE Real at_least(Real x, double limit) { return splat(limit) > x ? splat(limit) : x; }

constexpr double kLn2High = 0x1.62e42feep-1;  // ends in zeros, so its multiples are exact
constexpr double kLn2Low = 0x1.a39ef35793c76p-33;
constexpr double kRounder = 0x1.8p52;  // adding it leaves the nearest integer in the low bits

// For x in [-700, 700].
BLB_INLINE Real exponential(Real x) {
  const Real shifted = x * 1.4426950408889634 + kRounder;
  const Real k = shifted - kRounder;
  const Real r = x - k * kLn2High - k * kLn2Low;
  // Taylor's series to r^12, paired to shorten the chain of dependent steps.
  const Real r2 = r * r;
  const Real r4 = r2 * r2;
  const Real low = (0.5 + r * (1.0 / 6)) + r2 * (1.0 / 24 + r * (1.0 / 120));
  const Real middle = (1.0 / 720 + r * (1.0 / 5040)) + r2 * (1.0 / 40320 + r * (1.0 / 362880));
  const Real high = (1.0 / 3628800 + r * (1.0 / 39916800)) + r2 * (1.0 / 479001600);
  const Real series = 1 + (r + r2 * (low + r4 * (middle + r4 * high)));
  return series * reinterpret<Real>((reinterpret<Bits>(shifted) + 1023) << 52U);
}

// exp(x) - 1, to nine digits for |x| <= 1/2.
BLB_INLINE Real small_growth(Real x) {
  const Real x2 = x * x;
  const Real low = (0.5 + x * (1.0 / 6)) + x2 * (1.0 / 24 + x * (1.0 / 120));
  const Real high = (1.0 / 720 + x * (1.0 / 5040)) + x2 * (1.0 / 40320 + x * (1.0 / 362880));
  return x + x2 * (low + x2 * x2 * high);
}

// 1 + u/3 + u^2/5 + ..., which is atanh(s)/s at u = s^2 and atan(s)/s at u = -s^2, for |s| < 0.2.
BLB_INLINE Real odd_series(Real u) {
  const Real u2 = u * u;
  const Real u4 = u2 * u2;
  const Real low = (1.0 / 3 + u * (1.0 / 5)) + u2 * (1.0 / 7 + u * (1.0 / 9));
  const Real middle = (1.0 / 11 + u * (1.0 / 13)) + u2 * (1.0 / 15 + u * (1.0 / 17));
  return 1 + u * (low + u4 * (middle + u4 * (1.0 / 19 + u * (1.0 / 21))));
}

// For positive x.
BLB_INLINE Real logarithm(Real x) {
  // Splits x into 2^k m, with m between the roots of 1/2 and 2.
  constexpr uint64_t kRootHalf = 0x3fe6a09e667f3bcdULL;
  constexpr uint64_t kOne = 0x3ff0000000000000ULL;
  const Bits moved = reinterpret<Bits>(x) + (kOne - kRootHalf);
  const Real k =
      reinterpret<Real>((moved >> 52U) | reinterpret<Bits>(splat(0x1p52))) - (0x1p52 + 1023);
  const Real m = reinterpret<Real>((moved & ((1ULL << 52U) - 1)) + kRootHalf);
  const Real s = (m - 1) / (m + 1);
  return k * kLn2High + (2 * s * odd_series(s * s) + k * kLn2Low);
}

// The Cauchy distribution's mass above z >= 0.
BLB_INLINE Real cauchy_tail(Real z) {
  const Real x = z > 1 ? 1 / z : z;
  // Measures the angle from the nearest of 0, pi/8 and pi/4.
  const Real eighths = x > 0.668 ? splat(2) : (x > 0.199 ? splat(1) : splat(0));
  const Real tangent = x > 0.668 ? splat(1) : eighths * 0.41421356237309503;
  const Real s = (x - tangent) / (1 + x * tangent);
  const Real turns = eighths / 8 + s * odd_series(-s * s) / kPi;
  return z > 1 ? turns : 0.5 - turns;
}

// The normal distribution's mass above z, for 0 <= z <= kNormalTailLimit, over exp(-z^2 / 2).
BLB_INLINE Real scaled_normal_tail(Real z) {
  const NormalTailSeries& series = normal_tail_series();
  const Real t = 3 / (3 + z);
  const Real x = (t - kNormalTailLowestT) * (2 / (1 - kNormalTailLowestT)) - 1;
  Real next{};
  Real after{};
  for (size_t j = series.size() - 1; j > 0; --j) {
    const Real term = 2 * x * next + (series[j] - after);
    after = next;
    next = term;
  }
  return t * exponential(x * next - after + series[0]);
}
