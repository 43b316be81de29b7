// Labels that depend on a value alone, so that all chunks agree on them.
#ifndef BLB_R_LABELS_H
#define BLB_R_LABELS_H

#include <array>
#include <cmath>
#include <cstring>

#include "glue/convert.h"

namespace glue {

// FNV-1a.
inline int64_t label_of(SEXP text) {
  if (text == NA_STRING) return 0;
  const void* allocated = vmaxget();
  uint64_t hash = 0xcbf29ce484222325ULL;
  for (const char* byte = Rf_getCharCE(text) == CE_BYTES ? CHAR(text) : Rf_translateCharUTF8(text);
       *byte != 0; ++byte) {
    hash = (hash ^ static_cast<unsigned char>(*byte)) * 0x100000001b3ULL;
  }
  vmaxset(allocated);
  return static_cast<int64_t>(hash);
}

inline std::vector<int64_t> text_labels(SEXP texts) {
  // R keeps one copy of each string, so its address finds the label of one that came before.
  std::array<std::pair<SEXP, int64_t>, 1021> known{};
  const SEXP* strings = STRING_PTR_RO(texts);
  std::vector<int64_t> labels(Rf_xlength(texts));
  for (size_t i = 0; i < labels.size(); ++i) {
    auto& slot = known[reinterpret_cast<uintptr_t>(strings[i]) % known.size()];
    if (slot.first != strings[i]) slot = {strings[i], label_of(strings[i])};
    labels[i] = slot.second;
  }
  return labels;
}

inline std::vector<int64_t> factor_labels(SEXP factor) {
  SEXP levels = Rf_getAttrib(factor, R_LevelsSymbol);
  const auto known = TYPEOF(levels) == STRSXP ? text_labels(levels) : std::vector<int64_t>();
  const int* codes = INTEGER_RO(factor);
  std::vector<int64_t> labels(Rf_xlength(factor));
  for (size_t i = 0; i < labels.size(); ++i) {
    const size_t level = static_cast<size_t>(codes[i]) - 1;
    labels[i] = level < known.size() ? known[level] : 0;
  }
  return labels;
}

// A whole number is its own label, whether a chunk holds it as an integer or as a double.
inline std::vector<int64_t> number_labels(SEXP numbers) {
  const R_xlen_t size = Rf_xlength(numbers);
  if (TYPEOF(numbers) == INTSXP) return {INTEGER_RO(numbers), INTEGER_RO(numbers) + size};
  const Rcpp::RObject converted = Rf_coerceVector(numbers, REALSXP);
  const double* reals = REAL_RO(converted);
  std::vector<int64_t> labels(size);
  for (R_xlen_t i = 0; i < size; ++i) {
    const double value = reals[i];
    std::memcpy(&labels[i], &value, sizeof value);
    if (value == std::floor(value) && std::abs(value) < 0x1p53)
      labels[i] = static_cast<int64_t>(value);
  }
  return labels;
}

// Those of the class blb_labels are stored as the bits of doubles.
inline std::vector<int64_t> labels_of(SEXP values) {
  if (TYPEOF(values) == STRSXP) return text_labels(values);
  if (Rf_isFactor(values) == TRUE) return factor_labels(values);
  if (Rf_inherits(values, "blb_labels") == FALSE) return number_labels(values);
  std::vector<int64_t> labels(Rf_xlength(values));
  std::memcpy(labels.data(), REAL_RO(values), labels.size() * sizeof(int64_t));
  return labels;
}

}  // namespace glue

#endif  // BLB_R_LABELS_H
