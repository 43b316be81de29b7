#pragma once

#include <cstdint>
#include <vector>

#include "kernels/kernels.h"
#include "linalg/armadillo.h"

namespace blb {

// Few enough rows that a block and its products with 25 resamples stay in the L2 cache.
constexpr uword kBlockRows = kKernelRows;

// The doubles in a cache line.
constexpr uword kLineValues = 8;

// A few rows of the model matrix X, laid out as Schema describes. Every estimator works on these.
struct Block {
  uword columns = 0;
  mat dense;
  arma::Mat<uint32_t> slot_column;
  mat slot_value;
  vec response;  // zeros, ones and zeros where the table has none
  vec weight;
  vec offset;
  mat extras;  // a column for each of Schema::extras
  vec trials;  // these four are empty where it has none
  vec probability;
  std::vector<int64_t> cluster;
  std::vector<int64_t> stratum;
  std::vector<int64_t> crossed_cluster;  // with two-way clusters, those that are not resampled
  // Only in a pass: a column for each guide that is a number, and for each that is a label.
  mat guide_numbers;
  arma::Mat<int64_t> guide_labels;
  // The rows' numbers in the source: those listed, or if there are none, from the first on.
  std::vector<int64_t> numbers;
  int64_t first_number = 0;

  uword rows() const { return dense.n_rows; }
  int64_t number(uword i) const {
    return numbers.empty() ? first_number + static_cast<int64_t>(i) : numbers[i];
  }

  // out = X * coefficients
  void multiply(const mat& coefficients, mat& out) const;
  // sums += X' * values
  void add_transposed(const mat& values, mat& sums) const;
  // sums += X' diag(weights) values, where the values have rows() rows
  void add_transposed(const double* weights, const Columns& values, mat& sums) const;
  // sums += factor * (row i of X)
  void add_row(uword i, double factor, double* sums) const {
    for (uword j = 0; j < dense.n_cols; ++j) sums[j] += factor * dense.at(i, j);
    for (uword slot = 0; slot < slot_value.n_cols; ++slot) {
      sums[slot_column.at(i, slot)] += factor * slot_value.at(i, slot);
    }
  }
  // The same for `count` factors, a multiple of 8, where `sums` is count x columns.
  void add_row(uword i, const double* factors, uword count, double* sums) const;
  // Adds X' diag(weights) X to the upper triangle of `gram`, and leaves the lower undefined.
  void add_gram(const vec& weights, mat& gram) const;
  // sums += the diagonal of X' diag(weights) X
  void add_gram_diagonal(const vec& weights, mat& sums) const;
  // The diagonal of X * product', which is x' A x for each row if product = X A.
  vec row_products(const mat& product) const;
  mat expanded() const;
  // That, with column j at order[j].
  void in_order(const uvec& order, mat& out) const;
  // The listed rows, with all that an estimator may read of them.
  void pick(const std::vector<uword>& listed, Block& out) const;
};

// Blocks of kBlockRows rows, the last perhaps fewer.
using Blocks = std::vector<Block>;

// The listed rows of `blocks`.
Blocks pick_rows(const Blocks& blocks, const uvec& rows);

}  // namespace blb
