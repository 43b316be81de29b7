#include "data/block.h"

#include <algorithm>

#include "linalg/products.h"
#include "support/error.h"

namespace blb {
namespace {

// Columns of a product that share each load of a slot's entries.
constexpr uword kSlotsAtOnce = 5;

struct Slot {
  size_t rows;
  const uint32_t* column;
  const double* value;
};

template <uword kCount>
void add_slot_products(const Slot slot, const double* coefficients, size_t stride, double* out) {
  for (uword i = 0; i < slot.rows; ++i) {
    const double* coefficient = coefficients + slot.column[i];
    const double value = slot.value[i];
#pragma GCC unroll 8
    for (uword k = 0; k < kCount; ++k) out[k * slot.rows + i] += value * coefficient[k * stride];
  }
}

template <uword kCount>
void add_slot_sums(const Slot slot, const double* factors, size_t factor_stride, double* sums,
                   size_t sum_stride) {
  for (uword i = 0; i < slot.rows; ++i) {
    double* sum = sums + slot.column[i];
    const double value = slot.value[i];
#pragma GCC unroll 8
    for (uword k = 0; k < kCount; ++k)
      sum[k * sum_stride] += value * factors[k * factor_stride + i];
  }
}

}  // namespace

void Block::multiply(const mat& coefficients, mat& out) const {
  require_intact(coefficients.n_rows == columns);
  out.set_size(rows(), coefficients.n_cols);
  if (out.is_empty()) return;
  block_product(dense, coefficients, out);
  for (uword slot = 0; slot < slot_value.n_cols; ++slot) {
    const Slot entries{rows(), slot_column.colptr(slot), slot_value.colptr(slot)};
    uword k = 0;
    for (; k + kSlotsAtOnce <= out.n_cols; k += kSlotsAtOnce) {
      add_slot_products<kSlotsAtOnce>(entries, coefficients.colptr(k), columns, out.colptr(k));
    }
    for (; k < out.n_cols; ++k) {
      add_slot_products<1>(entries, coefficients.colptr(k), columns, out.colptr(k));
    }
  }
}

void Block::add_transposed(const mat& values, mat& sums) const {
  require_intact(values.n_rows == rows());
  add_transposed(nullptr, columns_of(values), sums);
}

void Block::add_transposed(const double* weights, const Columns& values, mat& sums) const {
  require_intact(sums.n_rows == columns && sums.n_cols == values.count);
  if (dense.n_cols > 0) add_block_cross_product(dense, weights, values, sums);
  for (uword slot = 0; slot < slot_value.n_cols; ++slot) {
    vec value = slot_value.col(slot);
    if (weights != nullptr) kernels().multiply(rows(), value.memptr(), weights, value.memptr());
    const Slot entries{rows(), slot_column.colptr(slot), value.memptr()};
    const auto factors = [&](uword k) { return values.first + k * values.stride; };
    uword k = 0;
    for (; k + kSlotsAtOnce <= values.count; k += kSlotsAtOnce) {
      add_slot_sums<kSlotsAtOnce>(entries, factors(k), values.stride, sums.colptr(k), columns);
    }
    for (; k < values.count; ++k) {
      add_slot_sums<1>(entries, factors(k), values.stride, sums.colptr(k), columns);
    }
  }
}

void Block::add_row(uword i, const double* factors, uword count, double* sums) const {
  const auto add = kernels().add_outer_product;
  if (dense.n_cols > 0) add(count, factors, {dense.memptr() + i, dense.n_cols, rows()}, sums);
  for (uword slot = 0; slot < slot_value.n_cols; ++slot) {
    add(count, factors, {slot_value.colptr(slot) + i, 1, 0},
        sums + slot_column.at(i, slot) * count);
  }
}

void Block::add_gram(const vec& weights, mat& gram) const {
  require_intact(weights.n_elem == rows() && gram.n_rows == columns && gram.n_cols == columns);
  add_block_cross_product(dense, weights.memptr(), columns_of(dense), gram);
  for (uword slot = 0; slot < slot_value.n_cols; ++slot) {
    for (uword i = 0; i < rows(); ++i) {
      const double scale = weights[i] * slot_value.at(i, slot);
      if (scale == 0) continue;
      const uword column = slot_column.at(i, slot);
      double* sums = gram.colptr(column);
      for (uword j = 0; j < dense.n_cols; ++j) sums[j] += scale * dense.at(i, j);
      // A row's non-zero slots are in ascending order of column.
      for (uword other = 0; other <= slot; ++other) {
        sums[slot_column.at(i, other)] += scale * slot_value.at(i, other);
      }
    }
  }
}

void Block::add_gram_diagonal(const vec& weights, mat& sums) const {
  require_intact(weights.n_elem == rows() && sums.n_elem == columns);
  for (uword j = 0; j < dense.n_cols; ++j) {
    sums[j] += kernels().sum_of_squares(rows(), dense.colptr(j), weights.memptr());
  }
  for (uword slot = 0; slot < slot_value.n_cols; ++slot) {
    for (uword i = 0; i < rows(); ++i) {
      sums[slot_column.at(i, slot)] += weights[i] * slot_value.at(i, slot) * slot_value.at(i, slot);
    }
  }
}

vec Block::row_products(const mat& product) const {
  require_intact(product.n_rows == rows() && product.n_cols == columns);
  vec sums(rows(), arma::fill::zeros);
  for (uword j = 0; j < dense.n_cols; ++j) {
    kernels().multiply_add(rows(), dense.colptr(j), product.colptr(j), sums.memptr());
  }
  for (uword slot = 0; slot < slot_value.n_cols; ++slot) {
    for (uword i = 0; i < rows(); ++i) {
      sums[i] += slot_value.at(i, slot) * product.at(i, slot_column.at(i, slot));
    }
  }
  return sums;
}

mat Block::expanded() const {
  mat all = dense;
  all.resize(rows(), columns);
  for (uword slot = 0; slot < slot_value.n_cols; ++slot) {
    for (uword i = 0; i < rows(); ++i) all.at(i, slot_column.at(i, slot)) += slot_value.at(i, slot);
  }
  return all;
}

void Block::in_order(const uvec& order, mat& out) const {
  const mat sparse = dense.n_cols < columns ? expanded() : mat();
  const mat& all = dense.n_cols < columns ? sparse : dense;
  out.set_size(rows(), columns);
  for (uword j = 0; j < columns; ++j) std::copy_n(all.colptr(j), rows(), out.colptr(order(j)));
}

void Block::pick(const std::vector<uword>& listed, Block& out) const {
  const auto copy = [&](const auto& from, auto& to) {
    to.set_size(listed.size(), from.n_cols);
    for (uword j = 0; j < from.n_cols; ++j) {
      for (uword i = 0; i < to.n_rows; ++i) to.at(i, j) = from.at(listed[i], j);
    }
  };
  out.columns = columns;
  for (mat Block::*member :
       {&Block::dense, &Block::slot_value, &Block::extras, &Block::guide_numbers}) {
    copy(this->*member, out.*member);
  }
  for (vec Block::*member : {&Block::response, &Block::weight, &Block::offset}) {
    copy(this->*member, out.*member);
  }
  copy(slot_column, out.slot_column);
  copy(guide_labels, out.guide_labels);
  out.numbers.resize(listed.size());
  for (size_t i = 0; i < listed.size(); ++i) out.numbers[i] = number(listed[i]);
  out.cluster.resize(cluster.empty() ? 0 : listed.size());
  for (size_t i = 0; i < out.cluster.size(); ++i) out.cluster[i] = cluster[listed[i]];
}

Blocks pick_rows(const Blocks& blocks, const uvec& rows) {
  Blocks picked;
  for (uword begin = 0; begin < rows.n_elem; begin += kBlockRows) {
    const uword count = std::min(kBlockRows, rows.n_elem - begin);
    Block& to = picked.emplace_back();
    to.columns = blocks.front().columns;
    const auto copy = [&](auto member) {
      (to.*member).set_size(count, (blocks.front().*member).n_cols);
      for (uword i = 0; i < count; ++i) {
        const uword row = rows[begin + i];
        const auto& from = blocks[row / kBlockRows].*member;
        for (uword j = 0; j < from.n_cols; ++j)
          (to.*member).at(i, j) = from.at(row % kBlockRows, j);
      }
    };
    copy(&Block::dense);
    copy(&Block::slot_column);
    copy(&Block::slot_value);
    copy(&Block::response);
    copy(&Block::weight);
    copy(&Block::offset);
    copy(&Block::extras);
  }
  return picked;
}

}  // namespace blb
