// An anchored resample's cumulative weight is the full data's, plus its counts less the subset's
// weights. With every row near the quantile in the subset, that is the ordinary bootstrap's.
#pragma once

#include <array>
#include <numeric>

#include "estimators/quantiles/selection.h"

namespace blb {

// Of term(begin), ..., term(end - 1), in enough parts that no addition waits for the last.
template <class Term>
double sum_of(size_t begin, size_t end, const Term& term) {
  std::array<double, 8> parts{};
  for (; begin + parts.size() <= end; begin += parts.size()) {
#pragma GCC unroll 8
    for (size_t k = 0; k < parts.size(); ++k) parts[k] += term(begin + k);
  }
  for (; begin < end; ++begin) parts[0] += term(begin);
  return std::accumulate(parts.begin(), parts.end(), 0.0);
}

// A subset's rows, as far as they are the same for every column.
struct WeightedRows {
  std::vector<uint32_t> unit;
  vec prior;
  vec weight;          // that, times the unit's weight in the subset
  bool whole = false;  // every prior weight is

  // What the full data have beyond the subset's weights. It keeps whole ranks whole, which decides
  // how a quantile is interpolated near the end of the data.
  double shift(double full, double own) const {
    return whole ? std::round(full - own) : full - own;
  }
};

// The distinct values of one column, with the subset's units that have each.
class SortedColumn {
 public:
  struct Cursor {
    size_t at = 0;
    double counted = 0;  // the weight that the resample gives to the values before it
  };

  // `brackets` may be empty, and `total` is the full data's. With `lumped`, the rows on each side
  // of all brackets are left unsorted, as one value of NaN.
  SortedColumn(const vec& column, const WeightedRows& rows, const Brackets& brackets, double total,
               bool lumped);

  // The value of that rank, which is not below the cursor's. There is a count for each unit.
  double seek(const double* counts, double rank, Cursor& cursor) const;

 private:
  std::vector<double> values_;
  std::vector<double> shifts_;  // the full data's cumulative weight less the subset's
  // The units that have each value, and their prior weight there.
  std::vector<size_t> unit_begin_{0};
  std::vector<uint32_t> units_;
  std::vector<double> priors_;
};

}  // namespace blb
