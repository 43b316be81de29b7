#pragma once

#include <cstdint>
#include <vector>

#include "data/block.h"

namespace blb {

// Rows of a table: `count` consecutive ones from `first`, or those in `list` if it is set.
struct Selection {
  int64_t first = 0;
  uword count = 0;
  const int64_t* list = nullptr;
  bool continues = false;  // the list has as many again, which are likely to be read next

  int64_t operator[](uword i) const {
    return list != nullptr ? list[i] : first + static_cast<int64_t>(i);
  }

  template <class From, class To>
  void copy(const From* from, To* to) const {
    if (list == nullptr) {
      std::copy_n(from + first, count, to);
    } else {
      for (uword i = 0; i < count; ++i) to[i] = from[list[i]];
    }
  }
};

// One of the caller's variables, read in place.
class Variable {
 public:
  static Variable matrix(const double* values, uword columns, int64_t row_step,
                         int64_t column_step);
  static Variable integers(const int32_t* values);
  // `contrasts` as in blb_table_add_factor().
  static Variable factor(const int32_t* codes, int32_t first_code, uword levels,
                         const double* contrasts, uword columns);
  // As in blb_table_add_sparse().
  static Variable sparse(const int64_t* starts, const int32_t* indices, const double* values,
                         uword columns, uword most);

  uword columns() const { return columns_; }
  // The most non-zeros in a row.
  uword slots() const { return starts_ != nullptr ? most_ : indicates() ? 1 : columns_; }

  // Writes rows.count x columns() values.
  void load(const Selection& rows, double* out) const;
  // Writes rows.count x slots() entries, in ascending order of column unless they are zero.
  void load_slots(const Selection& rows, uint32_t* columns, double* values) const;

 private:
  // True of a factor with at most one non-zero for each level.
  bool indicates() const { return !level_column_.empty(); }
  uword level_of(int64_t row) const;
  // Calls visit(slot, column, value) for each entry in a row of a sparse matrix.
  template <class Visit>
  void for_entries(int64_t row, const Visit& visit) const;
  void load_strided(const Selection& rows, double* out) const;

  const double* values_ = nullptr;
  const int32_t* integers_ = nullptr;
  const int64_t* starts_ = nullptr;
  uword most_ = 0;
  uword columns_ = 1;
  int64_t row_step_ = 1;
  int64_t column_step_ = 0;
  uword levels_ = 0;
  int32_t first_code_ = 0;
  std::vector<double> contrasts_;
  std::vector<uint32_t> level_column_;
  std::vector<double> level_value_;
};

// All products of its variables' columns, the first varying fastest. With none, the intercept.
class Term {
 public:
  Term() = default;
  explicit Term(Variable variable);
  Term times(const Term& other) const;

  bool is_intercept() const { return variables_.empty(); }
  uword columns() const { return columns_; }
  // The most non-zeros in a row.
  uword slots() const { return slots_; }
  bool sparse() const { return columns_ >= kColumnsPerSlot * slots_; }

  void load_dense(const Selection& rows, double* out) const;
  // Writes rows.count x slots() entries, numbering the term's columns from `first_column`.
  void load_sparse(const Selection& rows, uint32_t first_column, uint32_t* columns,
                   double* values) const;

 private:
  // With fewer, matrix products on the expanded columns are faster.
  static constexpr uword kColumnsPerSlot = 8;

  std::vector<Variable> variables_;
  uword columns_ = 1;
  uword slots_ = 1;
};

}  // namespace blb
