// Arithmetic on columns. Follows vector_math.inc.

void add_outer_product(size_t n, const double* a, const Columns& right, double* __restrict out) {
  for (size_t j = 0; j < right.count; ++j, out += n) {
    const Real factor = splat(right.first[j * right.stride]);
    for (size_t first = 0; first < n; first += 8) {
      BLB_UNROLLED for (size_t i = first; i < first + 8; i += kLanes) {
        store(out + i, load(out + i, kLanes) + load(a + i, kLanes) * factor, kLanes);
      }
    }
  }
}

void multiply(size_t n, const double* a, const double* b, double* out) {
  BLB_FOR_EACH_VECTOR(n, store(out + i, load(a + i, lanes) * load(b + i, lanes), lanes);)
}

void multiply_add(size_t n, const double* a, const double* b, double* out) {
  BLB_FOR_EACH_VECTOR(
      n, store(out + i, load(out + i, lanes) + load(a + i, lanes) * load(b + i, lanes), lanes);)
}

void raise_to_scaled(size_t n, const double* a, double scale, double* out) {
  BLB_FOR_EACH_VECTOR(n, {
    const Real value = magnitude(load(a + i, lanes) * scale);
    const Real held = load(out + i, lanes);
    store(out + i, value > held ? value : held, lanes);
  })
}

void add_moments(size_t n, const double* a, const double* factor, const double* weight,
                 double* sums) {
  Real first{};
  Real second{};
  Real third{};
  Real fourth{};
  BLB_FOR_EACH_VECTOR(n, {
    const Real value = load(a + i, lanes) * load(factor + i, lanes);
    const Real term = load(weight + i, lanes) * value;
    first += term;
    second += term * value;
    third += term * value * value;
    fourth += term * value * value * value;
  })
  sums[0] += total(first);
  sums[1] += total(second);
  sums[2] += total(third);
  sums[3] += total(fourth);
}

// Sums that are kept side by side, to hide the latency of each.
constexpr size_t kChains = 4;

double sum_of_squares(size_t n, const double* a, const double* weight) {
  std::array<Real, kChains> sums{};
  for (; n >= kChains * kLanes; n -= kChains * kLanes) {
    BLB_UNROLLED for (Real& sum : sums) {
      sum += load(weight, kLanes) * load(a, kLanes) * load(a, kLanes);
      a += kLanes;
      weight += kLanes;
    }
  }
  Real sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);
  BLB_FOR_EACH_VECTOR(n, sum += load(weight + i, lanes) * load(a + i, lanes) * load(a + i, lanes);)
  return total(sum);
}

bool all_finite(size_t n, const double* a) {
  // Adding one to an exponent of all ones carries into the sign bit.
  constexpr uint64_t kExponent = 0x7ffULL << 52U;
  Bits carries{};
  BLB_FOR_EACH_VECTOR(n, carries |= (load<Bits>(a + i, lanes) & kExponent) + (1ULL << 52U);)
  for (size_t lane = 0; lane < kLanes; ++lane) {
    if (carries[lane] >> 63U != 0) return false;
  }
  return true;
}

BLB_INLINE void fold_vector(const Columns& columns, size_t first, size_t lanes, uint64_t* hashes) {
  Bits hash = load<Bits>(hashes + first, kLanes);
  BLB_UNROLLED for (size_t j = 0; j < columns.count; ++j) {
    hash = (hash << kFoldRotation | hash >> (64 - kFoldRotation)) +
           load<Bits>(columns.first + j * columns.stride + first, lanes);
  }
  std::memcpy(hashes + first, &hash, kBytes);
}

void fold(size_t n, const Columns& columns, uint64_t* hashes) {
  for (size_t j = 0; j < columns.count; j += kChains) {
    const Columns some{columns.first + j * columns.stride, std::min(kChains, columns.count - j),
                       columns.stride};
    BLB_FOR_EACH_VECTOR(n, fold_vector(some, i, lanes, hashes);)
  }
}
