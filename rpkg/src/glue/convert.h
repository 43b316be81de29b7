// R's lists, strings and raw vectors to and from the forms that the C ABI uses.
#ifndef BLB_R_CONVERT_H
#define BLB_R_CONVERT_H

#include <algorithm>
#include <cstring>
#include <utility>
#include <vector>

#include "glue/boundary.h"

namespace glue {

// NULL if the list has no such element.
inline SEXP element(SEXP list, const char* name) {
  SEXP names = Rf_getAttrib(list, R_NamesSymbol);
  for (R_xlen_t i = 0; i < Rf_xlength(names); ++i) {
    if (std::strcmp(CHAR(STRING_ELT(names, i)), name) == 0) return VECTOR_ELT(list, i);
  }
  return R_NilValue;
}

inline bool has(SEXP list, const char* name) { return element(list, name) != R_NilValue; }

inline double number(SEXP list, const char* name) { return Rcpp::as<double>(element(list, name)); }

inline int64_t count(SEXP list, const char* name) {
  return static_cast<int64_t>(number(list, name));
}

inline bool flag(SEXP list, const char* name) { return Rf_asLogical(element(list, name)) == TRUE; }

// The pointers last until the routine returns to R.
inline std::vector<const char*> utf8(SEXP strings) {
  std::vector<const char*> texts(Rf_xlength(strings));
  for (size_t i = 0; i < texts.size(); ++i) {
    texts[i] = Rf_translateCharUTF8(STRING_ELT(strings, static_cast<R_xlen_t>(i)));
  }
  return texts;
}

// R's names for the enumerators of one of the ABI's enums.
template <class Enum>
using Names = std::vector<std::pair<const char*, Enum>>;

template <class Enum>
Enum from_name(const Names<Enum>& names, SEXP name) {
  const auto wanted = Rcpp::as<std::string>(name);
  for (const auto& [text, value] : names) {
    if (wanted == text) return value;
  }
  throw CoreError(BLB_ERROR_ARGUMENT, "'" + wanted + "' is not known to the library");
}

template <class Enum>
const char* to_name(const Names<Enum>& names, int64_t wanted) {
  for (const auto& [text, value] : names) {
    if (wanted == value) return text;
  }
  return "other";
}

// `function` is blb_result_serialize or blb_message_serialize.
template <class Function, class T>
Rcpp::RawVector serialize(Function function, const T* handle) {
  int64_t size = 0;
  check(function(handle, nullptr, 0, &size));
  Rcpp::RawVector bytes(Rcpp::no_init(size));
  check(function(handle, bytes.begin(), size, &size));
  return bytes;
}

// `function` is blb_result_deserialize or blb_message_deserialize.
template <class Handle, class Function>
Handle deserialize(Function function, SEXP bytes) {
  if (TYPEOF(bytes) != RAWSXP) throw CoreError(BLB_ERROR_FORMAT, "the stored bytes are missing");
  return create<Handle>(function, RAW_RO(bytes), Rf_xlength(bytes));
}

// Copies what an R function returned, once its length is known to be right.
inline void copy_numbers(SEXP numbers, double* target, int64_t length) {
  const Rcpp::NumericVector values(numbers);
  if (values.size() != length) {
    throw CoreError(BLB_ERROR_CALLBACK, "the function returned " + std::to_string(values.size()) +
                                            " values, after first returning " +
                                            std::to_string(length));
  }
  std::copy(values.begin(), values.end(), target);
}

// R numbers them from 1.
inline std::vector<int64_t> positions(SEXP numbers) {
  std::vector<int64_t> found;
  for (const int position : Rcpp::IntegerVector(numbers)) found.push_back(position - 1);
  return found;
}

}  // namespace glue

#endif  // BLB_R_CONVERT_H
