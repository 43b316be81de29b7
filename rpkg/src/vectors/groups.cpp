// Numbers the groups of integer labels without hashing them.
#include <Rcpp/Lightest>
#include <algorithm>
#include <cstdint>
#include <vector>

#include "glue/boundary.h"
#include "routines.h"

// 1, 2, ... in order of appearance; NULL if the labels lie too far apart for a table.
BLB_ROUTINE(number_groups, (SEXP labels)) {
  return glue::entry([&]() -> SEXP {
    constexpr int64_t kSlotsPerLabel = 4;
    const int* begin = INTEGER_RO(labels);
    const R_xlen_t length = Rf_xlength(labels);
    if (length == 0) return R_NilValue;
    const auto [lowest, highest] = std::minmax_element(begin, begin + length);
    const int64_t first = *lowest;
    if (*highest - first > kSlotsPerLabel * length) return R_NilValue;
    Rcpp::IntegerVector codes = Rcpp::no_init(length);
    std::vector<int> numbers(*highest - first + 1);
    int groups = 0;
    std::transform(begin, begin + length, codes.begin(), [&](int label) {
      int& number = numbers[label - first];
      return number != 0 ? number : number = ++groups;
    });
    return codes;
  });
}
