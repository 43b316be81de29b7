#include "data/term.h"

#include <algorithm>
#include <cstring>

#include "data/schema.h"
#include "kernels/kernels.h"
#include "support/error.h"

namespace blb {
namespace {

// Turns the `width` columns at `out` into their products with each column of `factor`. It works
// backwards, so that the originals are overwritten last.
void cross_columns(const mat& factor, uword width, double* out) {
  const uword n = factor.n_rows;
  for (uword k = factor.n_cols; k-- > 0;) {
    for (uword j = 0; j < width; ++j) {
      kernels().multiply(n, out + j * n, factor.colptr(k), out + (k * width + j) * n);
    }
  }
}

// A pass reads more columns in turn than the processor can follow, so this fetches ahead.
void copy_ahead(const Selection& rows, const double* column, double* out) {
  uword i = 0;
  if (rows.list != nullptr) {
    for (; rows.continues && i < rows.count; ++i) {
      __builtin_prefetch(column + rows.list[i + rows.count], 0, 1);
      out[i] = column[rows.list[i]];
    }
  } else {
    for (const double* from = column + rows.first; i + kLineValues <= rows.count;
         i += kLineValues) {
      __builtin_prefetch(from + rows.count + i, 0, 2);
      std::memcpy(out + i, from + i, kLineValues * sizeof(double));
    }
  }
  for (; i < rows.count; ++i) out[i] = column[rows[i]];
}

}  // namespace

Variable Variable::matrix(const double* values, uword columns, int64_t row_step,
                          int64_t column_step) {
  Variable variable;
  variable.values_ = values;
  variable.columns_ = columns;
  variable.row_step_ = row_step;
  variable.column_step_ = column_step;
  return variable;
}

Variable Variable::integers(const int32_t* values) {
  Variable variable;
  variable.integers_ = values;
  return variable;
}

Variable Variable::factor(const int32_t* codes, int32_t first_code, uword levels,
                          const double* contrasts, uword columns) {
  require(contrasts != nullptr || columns == levels || columns + 1 == levels, "columns", columns,
          "the number of levels, or one fewer, when there are no contrasts");
  Variable variable = integers(codes);
  variable.first_code_ = first_code;
  variable.levels_ = levels;
  variable.columns_ = columns;
  variable.level_column_.assign(levels, 0);
  variable.level_value_.assign(levels, 0);
  if (contrasts == nullptr) {
    for (uword j = 0; j < columns; ++j) {
      variable.level_column_[levels - columns + j] = static_cast<uint32_t>(j);
      variable.level_value_[levels - columns + j] = 1;
    }
    return variable;
  }
  for (uword at = 0; at < levels * columns; ++at) {
    if (contrasts[at] == 0) continue;
    if (variable.level_value_[at % levels] != 0) {
      variable.level_column_.clear();
      variable.contrasts_.assign(contrasts, contrasts + levels * columns);
      break;
    }
    variable.level_column_[at % levels] = static_cast<uint32_t>(at / levels);
    variable.level_value_[at % levels] = contrasts[at];
  }
  return variable;
}

Variable Variable::sparse(const int64_t* starts, const int32_t* indices, const double* values,
                          uword columns, uword most) {
  require(most >= 1 && most <= columns, "most", most, "between 1 and the number of columns");
  Variable variable = matrix(values, columns, 0, 0);
  variable.integers_ = indices;
  variable.starts_ = starts;
  variable.most_ = most;
  return variable;
}

template <class Visit>
void Variable::for_entries(int64_t row, const Visit& visit) const {
  const int64_t first = starts_[row];
  const int64_t end = starts_[row + 1];
  if (first < 0 || end < first || static_cast<uword>(end - first) > most_) {
    fail(Fault::kData, "a row of a sparse matrix runs from entry ", first, " to ", end,
         ", but may have only ", most_);
  }
  int64_t last = -1;
  for (int64_t at = first; at < end; ++at) {
    const int64_t column = integers_[at];
    if (column <= last || static_cast<uword>(column) >= columns_) {
      fail(Fault::kData, "a row of a sparse matrix has the column ", column,
           ", but its columns must ascend from 0 and stay below ", columns_);
    }
    last = column;
    visit(static_cast<uword>(at - first), static_cast<uint32_t>(column), values_[at]);
  }
}

uword Variable::level_of(int64_t row) const {
  const auto level = static_cast<uword>(int64_t{integers_[row]} - first_code_);
  if (level >= levels_) {
    fail(Fault::kData, "a factor has the code ", integers_[row], ", but its ", levels_,
         " levels start at ", first_code_);
  }
  return level;
}

void Variable::load_strided(const Selection& rows, double* out) const {
  // So many columns at a time use all of each cache line read, and write to few.
  for (uword begin = 0; begin < columns_; begin += kLineValues) {
    const uword end = std::min(columns_, begin + kLineValues);
    for (uword i = 0; i < rows.count; ++i) {
      const double* row = values_ + rows[i] * row_step_;
      for (uword j = begin; j < end; ++j) {
        out[j * rows.count + i] = row[static_cast<int64_t>(j) * column_step_];
      }
    }
  }
}

void Variable::load(const Selection& rows, double* out) const {
  const uword n = rows.count;
  if (starts_ != nullptr) {
    std::fill_n(out, n * columns_, 0.0);
    for (uword i = 0; i < n; ++i) {
      for_entries(rows[i],
                  [&](uword, uint32_t column, double value) { out[column * n + i] = value; });
    }
  } else if (indicates()) {
    std::fill_n(out, n * columns_, 0.0);
    for (uword i = 0; i < n; ++i) {
      const uword level = level_of(rows[i]);
      out[level_column_[level] * n + i] = level_value_[level];
    }
  } else if (!contrasts_.empty()) {
    for (uword i = 0; i < n; ++i) {
      const uword level = level_of(rows[i]);
      for (uword j = 0; j < columns_; ++j) out[j * n + i] = contrasts_[j * levels_ + level];
    }
  } else if (integers_ != nullptr) {
    rows.copy(integers_, out);
  } else if (row_step_ == 1) {
    for (uword j = 0; j < columns_; ++j) {
      copy_ahead(rows, values_ + static_cast<int64_t>(j) * column_step_, out + j * n);
    }
  } else {
    load_strided(rows, out);
  }
}

void Variable::load_slots(const Selection& rows, uint32_t* columns, double* values) const {
  const uword n = rows.count;
  if (starts_ != nullptr) {
    std::fill_n(columns, n * most_, 0);
    std::fill_n(values, n * most_, 0.0);
    for (uword i = 0; i < n; ++i) {
      for_entries(rows[i], [&](uword slot, uint32_t column, double value) {
        columns[slot * n + i] = column;
        values[slot * n + i] = value;
      });
    }
  } else if (indicates()) {
    for (uword i = 0; i < n; ++i) {
      const uword level = level_of(rows[i]);
      columns[i] = level_column_[level];
      values[i] = level_value_[level];
    }
  } else {
    for (uint32_t j = 0; j < columns_; ++j) std::fill_n(columns + j * n, n, j);
    load(rows, values);
  }
}

Term::Term(Variable variable) : columns_(variable.columns()), slots_(variable.slots()) {
  variables_.push_back(std::move(variable));
}

Term Term::times(const Term& other) const {
  Term product = *this;
  product.variables_.insert(product.variables_.end(), other.variables_.begin(),
                            other.variables_.end());
  product.columns_ *= other.columns_;
  product.slots_ *= other.slots_;
  if (product.columns_ > kMaxColumns) {
    fail(Fault::kLimit, "an interaction has ", product.columns_, " columns; the limit is ",
         kMaxColumns);
  }
  return product;
}

void Term::load_dense(const Selection& rows, double* out) const {
  if (is_intercept()) {
    std::fill_n(out, rows.count, 1.0);
    return;
  }
  variables_.front().load(rows, out);
  uword width = variables_.front().columns();
  for (size_t v = 1; v < variables_.size(); ++v) {
    mat factor(rows.count, variables_[v].columns(), arma::fill::none);
    variables_[v].load(rows, factor.memptr());
    cross_columns(factor, width, out);
    width *= factor.n_cols;
  }
}

void Term::load_sparse(const Selection& rows, uint32_t first_column, uint32_t* columns,
                       double* values) const {
  const uword n = rows.count;
  std::fill_n(columns, n, first_column);
  std::fill_n(values, n, 1.0);
  uword slots = 1;
  uint32_t stride = 1;
  for (const Variable& variable : variables_) {
    mat factor(n, variable.slots(), arma::fill::none);
    arma::Mat<uint32_t> levels(n, variable.slots(), arma::fill::none);
    variable.load_slots(rows, levels.memptr(), factor.memptr());
    for (uword k = factor.n_cols; k-- > 0;) {
      const uint32_t* level = levels.colptr(k);
      for (uword j = 0; j < slots; ++j) {
        for (uword i = 0; i < n; ++i) {
          columns[(k * slots + j) * n + i] = columns[j * n + i] + stride * level[i];
        }
      }
    }
    cross_columns(factor, slots, values);
    slots *= factor.n_cols;
    stride *= static_cast<uint32_t>(variable.columns());
  }
}

}  // namespace blb
