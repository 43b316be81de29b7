// Kernels in single precision, on columns of kKernelRows. Follows products.inc.

using HalfSingle = float __attribute__((vector_size(kBytes / 2)));
constexpr size_t kSingleLanes = 2 * kLanes;
static_assert(kKernelRows % (kProductVectors * kSingleLanes) == 0);

BLB_INLINE Single load_singles(const float* from) { return load<Single>(from, kSingleLanes); }

BLB_INLINE void narrow_column(size_t n, const double* from, double scale, float* to) {
  BLB_FOR_EACH_VECTOR(n, {
    const HalfSingle value = __builtin_convertvector(load(from + i, lanes) * scale, HalfSingle);
    std::memcpy(to + i, &value, sizeof value);
  })
  for (size_t i = n; i < kKernelRows; ++i) to[i] = 0;
}

void narrow(size_t n, const Columns& from, const double* scales, float* to) {
  for (size_t j = 0; j < from.count; ++j) {
    narrow_column(n, from.first + j * from.stride, scales[j], to + j * kKernelRows);
  }
}

template <size_t kColumns>
void add_single_panels(const SingleColumns& left, SingleColumns right, float* out) {
  for (; right.count >= kColumns; right.count -= kColumns, right.first += kColumns * right.stride) {
    for (size_t i = 0; i < kKernelRows; i += kProductVectors * kSingleLanes) {
      const auto sums = product_sums<Single, kProductVectors, kColumns>(
          SingleColumns{left.first + i, left.count, left.stride}, kSingleLanes, right);
      BLB_UNROLLED for (size_t j = 0; j < kColumns; ++j) {
        BLB_UNROLLED for (size_t v = 0; v < kProductVectors; ++v) {
          float* place = out + j * kKernelRows + i + v * kSingleLanes;
          const Single sum = load_singles(place) + sums[j][v];
          std::memcpy(place, &sum, kBytes);
        }
      }
    }
    out += kColumns * kKernelRows;
  }
  if constexpr (kColumns > 1) add_single_panels<kColumns / 2>(left, right, out);
}

void add_single_product(const SingleColumns& left, const SingleColumns& right, float* out) {
  add_single_panels<kProductColumns>(left, right, out);
}

template <size_t kRight>
void single_cross_panels(const SingleColumns& left, SingleColumns right, double* out,
                         size_t out_stride) {
  for (; right.count >= kRight; right.count -= kRight, right.first += kRight * kKernelRows) {
    cross_tiles<Single, kCrossLeft, kRight>(kKernelRows, left, right.first, out, out_stride);
    out += kRight * out_stride;
  }
  if constexpr (kRight > 1) single_cross_panels<kRight - 1>(left, right, out, out_stride);
}

void add_single_cross_product(const SingleColumns& left, const SingleColumns& right, double* out,
                              size_t out_stride) {
  single_cross_panels<kCrossRight>(left, right, out, out_stride);
}

bool single_score_changes(size_t n, const float* damping, const float* fisher, const double* count,
                          float* values) {
  alignas(kBytes) std::array<float, kKernelRows> counts;
  narrow_column(n, count, 1, counts.data());
  Words large{};
  for (size_t i = 0; i < kKernelRows; i += kSingleLanes) {
    __builtin_prefetch(count + n + i, 0, 2);  // the next block's, while this one's arithmetic runs
    const Single x = load_singles(values + i);
    const Single x2 = x * x;
    large |= reinterpret<Words>(!(x2 <= 1.0F));
    // exp(x) - 1, to single precision for |x| <= 1.
    const Single low = (0.5F + x * (1.0F / 6)) + x2 * (1.0F / 24 + x * (1.0F / 120));
    const Single high = (1.0F / 720 + x * (1.0F / 5040)) +
                        x2 * (1.0F / 40320 + x * (1.0F / 362880 + x * (1.0F / 3628800)));
    const Single growth = x + x2 * (low + x2 * x2 * high);
    const Single change = load_singles(&counts[i]) * load_singles(fisher + i) * growth /
                          (-1 - load_singles(damping + i) * growth);
    std::memcpy(values + i, &change, kBytes);
  }
  for (size_t lane = 0; lane < kSingleLanes; ++lane) {
    if (large[lane] != 0) return false;
  }
  return true;
}
