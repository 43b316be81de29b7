// Products of a block's few rows. They need no packed copies, which at these shapes cost a BLAS as
// much as the arithmetic. Follows vector_math.inc.

// Each tile's sums fill three quarters of the vector registers.
constexpr size_t kWiden = kBytes == 64 ? 2 : 1;
constexpr size_t kCrossLeft = 4;
constexpr size_t kCrossRight = 3 * kWiden;
constexpr size_t kProductVectors = 3;
constexpr size_t kProductColumns = 4 * kWiden;

template <class Vector, size_t kLeft, size_t kRight, class Scalar>
BLB_INLINE void cross_step(const Scalar* left, size_t stride, size_t lanes, const Scalar* right,
                           std::array<std::array<Vector, kRight>, kLeft>& sums) {
  std::array<Vector, kRight> factors;
  BLB_UNROLLED for (size_t j = 0; j < kRight; ++j) {
    factors[j] = load<Vector>(right + j * kKernelRows, kBytes / sizeof(Scalar));
  }
  BLB_UNROLLED for (size_t i = 0; i < kLeft; ++i) {
    const auto value = load<Vector>(left + i * stride, lanes);
    BLB_UNROLLED for (size_t j = 0; j < kRight; ++j) sums[i][j] += value * factors[j];
  }
}

// `right` holds kRight columns of kKernelRows, padded with zeros to a whole vector.
template <class Vector, size_t kLeft, size_t kRight, class Scalar>
void cross_tiles(size_t n, ColumnsOf<Scalar> left, const Scalar* right, double* out,
                 size_t out_stride) {
  for (; left.count >= kLeft; left.count -= kLeft, left.first += kLeft * left.stride) {
    std::array<std::array<Vector, kRight>, kLeft> sums{};
    if constexpr (std::is_same_v<Scalar, double>) {
      BLB_FOR_EACH_VECTOR(n, cross_step(left.first + i, left.stride, lanes, right + i, sums);)
    } else {
      for (size_t i = 0; i < n; i += 2 * kLanes) {
        cross_step(left.first + i, left.stride, 2 * kLanes, right + i, sums);
      }
    }
    BLB_UNROLLED for (size_t j = 0; j < kRight; ++j) {
      BLB_UNROLLED for (size_t i = 0; i < kLeft; ++i) out[j * out_stride + i] += total(sums[i][j]);
    }
    out += kLeft;
  }
  if constexpr (kLeft > 1) cross_tiles<Vector, kLeft - 1, kRight>(n, left, right, out, out_stride);
}

template <size_t kRight>
void cross_panels(size_t n, const Columns& left, const double* weight, const Columns& right,
                  size_t first, bool upper, double* out, size_t out_stride) {
  alignas(kBytes) std::array<double, kRight * kKernelRows> panel;
  for (; first + kRight <= right.count; first += kRight) {
    for (size_t j = 0; j < kRight; ++j) {
      const double* column = right.first + (first + j) * right.stride;
      BLB_FOR_EACH_VECTOR(n, {
        const Real value = load(column + i, lanes);
        store(&panel[j * kKernelRows + i],
              weight != nullptr ? value * load(weight + i, lanes) : value, kLanes);
      })
    }
    cross_tiles<Real, kCrossLeft, kRight>(
        n, Columns{left.first, upper ? first + kRight : left.count, left.stride}, panel.data(),
        out + first * out_stride, out_stride);
  }
  if constexpr (kRight > 1) {
    cross_panels<kRight - 1>(n, left, weight, right, first, upper, out, out_stride);
  }
}

void add_cross_product(size_t n, const Columns& left, const double* weight, const Columns& right,
                       double* out, size_t out_stride) {
  cross_panels<kCrossRight>(n, left, weight, right, 0, left.first == right.first, out, out_stride);
}

template <class Vector, size_t kVectors, size_t kColumns, class Scalar>
BLB_INLINE std::array<std::array<Vector, kVectors>, kColumns> product_sums(
    const ColumnsOf<Scalar>& left, size_t lanes, const ColumnsOf<Scalar>& right) {
  std::array<std::array<Vector, kVectors>, kColumns> sums{};
  for (size_t k = 0; k < left.count; ++k) {
    std::array<Vector, kVectors> values;
    BLB_UNROLLED for (size_t v = 0; v < kVectors; ++v) {
      values[v] = load<Vector>(left.first + k * left.stride + v * (kBytes / sizeof(Scalar)), lanes);
    }
    BLB_UNROLLED for (size_t j = 0; j < kColumns; ++j) {
      const Vector factor = right.first[j * right.stride + k] - Vector{};
      BLB_UNROLLED for (size_t v = 0; v < kVectors; ++v) sums[j][v] += values[v] * factor;
    }
  }
  return sums;
}

template <size_t kVectors, size_t kColumns>
BLB_INLINE void product_tile(const Columns& left, size_t lanes, const Columns& right, double* out,
                             size_t out_stride) {
  const auto sums = product_sums<Real, kVectors, kColumns>(left, lanes, right);
  BLB_UNROLLED for (size_t j = 0; j < kColumns; ++j) {
    BLB_UNROLLED for (size_t v = 0; v < kVectors; ++v) {
      store(out + j * out_stride + v * kLanes, sums[j][v], lanes);
    }
  }
}

template <size_t kColumns>
void product_panels(size_t n, const Columns& left, Columns right, double* out) {
  // A lone column needs more rows in flight to hide the latency of its sums.
  constexpr size_t kVectors = kColumns == 1 ? 2 * kProductVectors : kProductVectors;
  for (; right.count >= kColumns; right.count -= kColumns, right.first += kColumns * right.stride) {
    Columns rows = left;
    size_t i = 0;
    for (; i + kVectors * kLanes <= n; i += kVectors * kLanes, rows.first += kVectors * kLanes) {
      product_tile<kVectors, kColumns>(rows, kLanes, right, out + i, n);
    }
    for (; i + kLanes <= n; i += kLanes, rows.first += kLanes) {
      product_tile<1, kColumns>(rows, kLanes, right, out + i, n);
    }
    if (i < n) product_tile<1, kColumns>(rows, n - i, right, out + i, n);
    out += kColumns * n;
  }
  if constexpr (kColumns > 1) product_panels<kColumns / 2>(n, left, right, out);
}

void product(size_t n, const Columns& left, const Columns& right, double* out) {
  product_panels<kProductColumns>(n, left, right, out);
}
