// Scans columns that may have missing values, at the speed of memory.
#include <Rcpp/Lightest>
#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <vector>

#include "glue/boundary.h"
#include "routines.h"
#include "vectors/share.h"

namespace {

struct Column {
  const double* doubles = nullptr;
  const int* integers = nullptr;
  R_xlen_t length = 0;
};

// Reading the four quarters side by side keeps more loads in flight, which halves the time.
bool has_nan(const double* values, R_xlen_t length) {
  const R_xlen_t quarter = length / 4;
  int found = 0;
  for (const double* at = values; at < values + quarter; ++at) {
    found |= static_cast<int>(std::isunordered(at[0], at[quarter])) |
             static_cast<int>(std::isunordered(at[2 * quarter], at[3 * quarter]));
  }
  return found != 0 ||
         std::any_of(values + 4 * quarter, values + length, [](double x) { return std::isnan(x); });
}

bool has_missing(const Column& column, int na) {
  if (column.doubles != nullptr) return has_nan(column.doubles, column.length);
  const int* end = column.integers + column.length;
  return std::find(column.integers, end, na) != end;
}

}  // namespace

// One flag for each column: NA for a type other than double, integer or logical.
BLB_ROUTINE(have_missing, (SEXP columns, SEXP threads)) {
  return glue::entry([&] {
    Rcpp::LogicalVector flags(Rf_xlength(columns), NA_LOGICAL);
    std::vector<Column> views(flags.size());
    R_xlen_t values = 0;
    for (R_xlen_t i = 0; i < flags.size(); ++i) {
      SEXP column = VECTOR_ELT(columns, i);
      if (TYPEOF(column) == REALSXP) views[i] = {REAL_RO(column), nullptr, Rf_xlength(column)};
      if (TYPEOF(column) == INTSXP) views[i] = {nullptr, INTEGER_RO(column), Rf_xlength(column)};
      if (TYPEOF(column) == LGLSXP) views[i] = {nullptr, LOGICAL_RO(column), Rf_xlength(column)};
      values += views[i].length;
    }
    share_vectors(views.size(), values, Rf_asInteger(threads),
                  [&views, found = flags.begin(), na = NA_INTEGER](size_t i) {
                    if (views[i].length > 0) found[i] = has_missing(views[i], na) ? TRUE : FALSE;
                  });
    return flags;
  });
}

// The sum of the doubles that are not missing, and the count of the others, in one pass.
BLB_ROUTINE(sum_and_missing, (SEXP x)) {
  const double* values = REAL_RO(x);
  const R_xlen_t length = Rf_xlength(x);
  R_xlen_t missing = 0;
  const auto present = [&](R_xlen_t i) {
    if (!std::isnan(values[i])) return values[i];
    ++missing;
    return 0.0;
  };
  const R_xlen_t quarter = length / 4;
  std::array<double, 4> sums{};
  for (R_xlen_t i = 0; i < quarter; ++i) {
    sums[0] += present(i);
    sums[1] += present(i + quarter);
    sums[2] += present(i + 2 * quarter);
    sums[3] += present(i + 3 * quarter);
  }
  for (R_xlen_t i = 4 * quarter; i < length; ++i) sums[0] += present(i);
  SEXP both = Rf_allocVector(REALSXP, 2);
  REAL(both)[0] = std::accumulate(sums.begin(), sums.end(), 0.0);
  REAL(both)[1] = static_cast<double>(missing);
  return both;
}
