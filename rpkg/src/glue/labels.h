// Text and factors as labels that depend on the text alone, so that all chunks agree on them.
#ifndef BLB_R_LABELS_H
#define BLB_R_LABELS_H

#include <array>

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

}  // namespace glue

#endif  // BLB_R_LABELS_H
