// Counts on vectors. Follows vector_math.inc.

constexpr size_t kWordLanes = kBytes / sizeof(uint32_t);
constexpr size_t kGeneratorVectors = kGeneratorLanes / kWordLanes;
using HalfWords = int32_t __attribute__((vector_size(kBytes / 2)));

BLB_INLINE Words rotate(Words x, unsigned by) { return (x << by) | (x >> (32 - by)); }

struct Generators {
  Words a, b, c, d;
};

BLB_INLINE Words next_words(Generators& g) {
  const Words result = rotate(g.a + g.d, 7) + g.a;
  const Words shifted = g.b << 9U;
  g.c ^= g.a;
  g.d ^= g.b;
  g.b ^= g.c;
  g.a ^= g.d;
  g.c ^= shifted;
  g.d = rotate(g.d, 11);
  return result;
}

// Draws are made in batches, a step at a time, because on many processors plain loads from the
// table are faster than the gather instruction, and than moving words in and out of vectors.
constexpr size_t kBatch = 16 * kGeneratorLanes;

// Writes `count` draws, which is a multiple of kGeneratorLanes, and returns their sum.
BLB_INLINE double draw_batch(const AliasTable& table, Generators* generators, size_t count,
                             double* counts) {
  const uint32_t* entries = table.entries.data();
  const auto mask = static_cast<uint32_t>(table.entries.size() - 1);
  const double first = table.first;
  alignas(kBytes) std::array<uint32_t, kBatch> randoms;
  alignas(kBytes) std::array<uint32_t, kBatch> found;
  for (size_t i = 0; i < count; i += kGeneratorLanes) {
    BLB_UNROLLED for (size_t part = 0; part < kGeneratorVectors; ++part) {
      const Words random = next_words(generators[part]);
      std::memcpy(&randoms[i + part * kWordLanes], &random, kBytes);
    }
  }
  for (size_t i = 0; i < count; i += 8) {
    BLB_UNROLLED for (size_t k = 0; k < 8; ++k) {
      // Volatile, so that the compiler does not pack these into vectors.
      static_cast<volatile uint32_t&>(found[i + k]) = entries[randoms[i + k] & mask];
    }
  }
  Words sums{};
  for (size_t i = 0; i < count; i += kWordLanes) {
    const auto random = load<Words>(&randoms[i], kWordLanes);
    const auto entry = load<Words>(&found[i], kWordLanes);
    const Words offset = ((random | mask) < (entry & ~mask) ? random : entry) & mask;
    sums += offset;
    const auto halves = reinterpret<std::array<std::array<int32_t, kLanes>, 2>>(offset);
    BLB_UNROLLED for (size_t half = 0; half < 2; ++half) {
      store(counts + i + half * kLanes,
            __builtin_convertvector(reinterpret<HalfWords>(halves[half]), Real) + first, kLanes);
    }
  }
  uint32_t sum = 0;
  for (size_t lane = 0; lane < kWordLanes; ++lane) sum += sums[lane];
  return sum + first * static_cast<double>(count);
}

double draw_counts(const AliasTable& table, LaneState& state, size_t n, double* counts) {
  std::array<Generators, kGeneratorVectors> generators{};
  for (size_t part = 0; part < kGeneratorVectors; ++part) {
    const uint32_t* words = state.data() + part * kWordLanes;
    generators[part] = {load<Words>(words, kWordLanes),
                        load<Words>(words + kGeneratorLanes, kWordLanes),
                        load<Words>(words + 2 * kGeneratorLanes, kWordLanes),
                        load<Words>(words + 3 * kGeneratorLanes, kWordLanes)};
  }
  double sum = 0;
  size_t i = 0;
  while (i + kGeneratorLanes <= n) {
    const size_t count = std::min(kBatch, (n - i) / kGeneratorLanes * kGeneratorLanes);
    sum += draw_batch(table, generators.data(), count, counts + i);
    i += count;
  }
  if (i < n) {
    std::array<double, kGeneratorLanes> last{};
    draw_batch(table, generators.data(), kGeneratorLanes, last.data());
    for (size_t lane = 0; i + lane < n; ++lane) sum += counts[i + lane] = last[lane];
  }
  for (size_t part = 0; part < kGeneratorVectors; ++part) {
    uint32_t* words = state.data() + part * kWordLanes;
    const Generators last = generators[part];
    std::memcpy(words, &last.a, kBytes);
    std::memcpy(words + kGeneratorLanes, &last.b, kBytes);
    std::memcpy(words + 2 * kGeneratorLanes, &last.c, kBytes);
    std::memcpy(words + 3 * kGeneratorLanes, &last.d, kBytes);
  }
  return sum;
}
