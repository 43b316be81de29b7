// Every instruction set's products and column arithmetic against plain loops.
#include <doctest/doctest.h>

#include <algorithm>
#include <string>

#include "kernels/kernels.h"
#include "random.h"

using namespace blb;

namespace {

struct Strided {
  Strided(size_t rows, size_t columns, uint64_t seed)
      : count(columns), stride(rows + 3), values(Random(seed).values(stride * count, -1, 1)) {}

  double at(size_t row, size_t column) const { return values[column * stride + row]; }
  Columns columns() const { return {values.data(), count, stride}; }

  size_t count;
  size_t stride;
  std::vector<double> values;
};

// Sizes that leave every kind of partial tile.
template <class Check>
void for_every_shape(const Check& check) {
  for (const Kernels* kernel : supported_kernels()) {
    for (const size_t rows : {size_t{1}, size_t{63}, kKernelRows}) {
      for (const size_t left : {1, 6, 11}) {
        for (const size_t right : {1, 5, 15}) {
          INFO(std::string(kernel->name), ": ", rows, " x ", left, " x ", right);
          check(*kernel, rows, left, right);
        }
      }
    }
  }
}

double cross_product_error(const Kernels& kernel, size_t rows, const Strided& a, const Strided& b,
                           const double* weight) {
  const Strided before(a.count, b.count, 3);
  Strided sums = before;
  kernel.add_cross_product(rows, a.columns(), weight, b.columns(), sums.values.data(), sums.stride);
  double error = 0;
  for (size_t j = 0; j < b.count; ++j) {
    for (size_t k = 0; k < (&a == &b ? j + 1 : a.count); ++k) {
      double sum = before.at(k, j);
      for (size_t i = 0; i < rows; ++i)
        sum += a.at(i, k) * (weight != nullptr ? weight[i] : 1) * b.at(i, j);
      error += std::abs(sums.at(k, j) - sum);
    }
    error += std::abs(sums.at(a.count, j) - before.at(a.count, j));
  }
  return error;
}

}  // namespace

TEST_CASE("a block times coefficients") {
  for_every_shape([](const Kernels& kernel, size_t rows, size_t left, size_t right) {
    const Strided a(rows, left, 1);
    const Strided b(left, right, 2);
    std::vector<double> out(rows * right, kNaN);
    kernel.product(rows, a.columns(), b.columns(), out.data());
    double error = 0;
    for (size_t at = 0; at < out.size(); ++at) {
      double sum = 0;
      for (size_t k = 0; k < left; ++k) sum += a.at(at % rows, k) * b.at(k, at / rows);
      error += std::abs(out[at] - sum);
    }
    CHECK(error < 1e-11);
  });
}

TEST_CASE("cross products, weighted or not, and of a block with itself") {
  for_every_shape([](const Kernels& kernel, size_t rows, size_t left, size_t right) {
    const Strided a(rows, left, 1);
    const Strided b(rows, right, 2);
    const std::vector<double> weight = Random(4).values(rows, -1, 2);
    CHECK(cross_product_error(kernel, rows, a, b, nullptr) < 1e-11);
    CHECK(cross_product_error(kernel, rows, a, b, weight.data()) < 1e-11);
    CHECK(cross_product_error(kernel, rows, b, b, weight.data()) < 1e-11);
  });
}

TEST_CASE("a column times a row") {
  for_every_shape([](const Kernels& kernel, size_t rows, size_t left, size_t right) {
    const std::vector<double> column = Random(1).values(8 * left, -1, 1);
    const Strided row(rows, right, 2);
    std::vector<double> sums(column.size() * right, 1);
    kernel.add_outer_product(column.size(), column.data(), row.columns(), sums.data());
    double error = 0;
    for (size_t at = 0; at < sums.size(); ++at) {
      error += std::abs(sums[at] - 1 - column[at % column.size()] * row.at(0, at / column.size()));
    }
    CHECK(error < 1e-11);
  });
}

TEST_CASE("products in single precision") {
  for_every_shape([](const Kernels& kernel, size_t rows, size_t left, size_t right) {
    const Strided a(rows, left, 1);
    const std::vector<double> scales = Random(2).values(left, 0.5, 1);
    const std::vector<double> b = Random(3).values(left * right, -1, 1);
    const std::vector<float> single_b(b.begin(), b.end());
    std::vector<float> narrowed(kKernelRows * left, 9);
    std::vector<float> products(kKernelRows * right, 1);
    std::vector<double> crossed(left * right, 1);
    kernel.narrow(rows, a.columns(), scales.data(), narrowed.data());
    const SingleColumns block{narrowed.data(), left, kKernelRows};
    kernel.add_single_product(block, {single_b.data(), right, left}, products.data());
    kernel.add_single_cross_product(block, {products.data(), right, kKernelRows}, crossed.data(),
                                    left);
    double error = 0;
    for (size_t j = 0; j < right; ++j) {
      for (size_t i = 0; i < rows; ++i) {
        double sum = 1;
        for (size_t k = 0; k < left; ++k) sum += a.at(i, k) * scales[k] * b[j * left + k];
        error += std::abs(products[j * kKernelRows + i] - sum);
        for (size_t k = 0; k < left; ++k) crossed[j * left + k] -= a.at(i, k) * scales[k] * sum;
      }
    }
    for (const double rest : crossed) error += std::abs(rest - 1);
    CHECK(error < 1e-6 * static_cast<double>(rows * left * right));
  });
}

TEST_CASE("sums of squares and hashes of several columns") {
  for_every_shape([](const Kernels& kernel, size_t rows, size_t columns, size_t seed) {
    const Strided a(rows, columns, seed);
    const std::vector<double> weight = Random(3).values(kKernelRows, 0, 1);
    std::vector<uint64_t> hashes(kKernelRows, 7);
    kernel.fold(rows, a.columns(), hashes.data());
    double squares = kernel.sum_of_squares(rows, a.values.data(), weight.data());
    double error = 0;
    bool hashed = true;
    for (size_t i = 0; i < rows; ++i) {
      uint64_t hash = 7;
      for (size_t j = 0; j < columns; ++j) {
        hash = fold_word(hash, bits_of(a.at(i, j)));
      }
      hashed = hashed && hash == hashes[i];
      squares -= weight[i] * square(a.at(i, 0));
    }
    CHECK(hashed);
    CHECK(error + std::abs(squares) < 1e-11);
  });
}

TEST_CASE("elementwise arithmetic on columns") {
  constexpr size_t kRows = 23;
  const std::vector<double> a = Random(1).values(kRows, -1, 1);
  const std::vector<double> b = Random(2).values(kRows, -1, 1);
  const std::vector<double> c = Random(3).values(kRows, 0, 1);
  for (const Kernels* kernel : supported_kernels()) {
    std::vector<double> products(kRows);
    std::vector<double> sums = c;
    std::vector<double> largest = c;
    std::array<double, 4> moments{};
    kernel->multiply(kRows, a.data(), b.data(), products.data());
    kernel->multiply_add(kRows, a.data(), b.data(), sums.data());
    kernel->raise_to_scaled(kRows, a.data(), 0.75, largest.data());
    kernel->add_moments(kRows, a.data(), b.data(), c.data(), moments.data());
    for (size_t i = 0; i < kRows; ++i) {
      CHECK(products[i] == a[i] * b[i]);
      CHECK(sums[i] == doctest::Approx(c[i] + a[i] * b[i]).epsilon(1e-15));
      CHECK(largest[i] == std::max(c[i], std::abs(0.75 * a[i])));
      for (size_t k = 0; k < 4; ++k) moments[k] -= c[i] * std::pow(a[i] * b[i], k + 1);
    }
    for (const double left : moments) CHECK(std::abs(left) < 1e-14);
  }
}

TEST_CASE("a value that is not finite is found in any position") {
  for (const Kernels* kernel : supported_kernels()) {
    const std::vector<double> finite(19, std::numeric_limits<double>::lowest());
    CHECK(kernel->all_finite(finite.size(), finite.data()));
    for (size_t i = 0; i < finite.size(); ++i) {
      for (const double bad : {kNaN, kInfinity, -kInfinity}) {
        std::vector<double> values = finite;
        values[i] = bad;
        CHECK_FALSE(kernel->all_finite(values.size(), values.data()));
      }
    }
  }
}
