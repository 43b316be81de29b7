// A checksum of R values, at the speed of memory. Saved fits hold one, so it must never change.
#include <array>
#include <cstdint>
#include <cstring>
#include <map>

#include "glue/boundary.h"
#include "routines.h"
#include "vectors/share.h"

namespace {

// One-to-one in each argument, so a change of one word always changes the sum.
std::uint64_t add_word(std::uint64_t sum, std::uint64_t word) {
  constexpr std::uint64_t kGoldenRatio = 0x9e3779b97f4a7c15;
  sum = (sum ^ word) * kGoldenRatio;
  return sum ^ (sum >> 32);
}

std::uint64_t word_of(double value) {
  std::uint64_t word = 0;
  std::memcpy(&word, &value, sizeof word);
  return word;
}

std::uint64_t word_of(int value) { return static_cast<std::uint32_t>(value); }

using Quarters = std::array<std::uint64_t, 4>;
// Those that are known already, by the vector's start.
using KnownQuarters = std::map<const void*, Quarters>;

// Four quarters side by side keep more loads and multiplications in flight.
template <class Number>
Quarters sum_quarters(const Number* values, R_xlen_t quarter) {
  Quarters sums{};
  for (const Number* at = values; at < values + quarter; ++at) {
    sums[0] = add_word(sums[0], word_of(at[0]));
    sums[1] = add_word(sums[1], word_of(at[quarter]));
    sums[2] = add_word(sums[2], word_of(at[2 * quarter]));
    sums[3] = add_word(sums[3], word_of(at[3 * quarter]));
  }
  return sums;
}

template <class Number>
std::uint64_t add_numbers(std::uint64_t sum, const Number* values, R_xlen_t length,
                          const KnownQuarters& known) {
  const R_xlen_t quarter = length / 4;
  const auto found = known.find(values);
  const Quarters sums = found != known.end() ? found->second : sum_quarters(values, quarter);
  for (const std::uint64_t part : sums) sum = add_word(sum, part);
  for (R_xlen_t i = 4 * quarter; i < length; ++i) sum = add_word(sum, word_of(values[i]));
  return sum;
}

std::uint64_t add_text(std::uint64_t sum, SEXP text) {
  std::uint64_t own = text == NA_STRING ? 1 : 0;
  for (const char* at = CHAR(text); *at != '\0'; ++at) {
    own = add_word(own, static_cast<unsigned char>(*at));
  }
  return add_word(sum, own);
}

std::uint64_t add_values(std::uint64_t sum, SEXP x, const KnownQuarters& known) {
  if (Rf_isVector(x) == FALSE) return sum;
  const R_xlen_t length = Rf_xlength(x);
  sum = add_word(sum, static_cast<std::uint64_t>(length));
  switch (TYPEOF(x)) {
    case REALSXP:
      return add_numbers(sum, REAL_RO(x), length, known);
    case LGLSXP:
      return add_numbers(sum, LOGICAL_RO(x), length, known);
    case INTSXP:
      return add_numbers(add_values(sum, Rf_getAttrib(x, R_LevelsSymbol), known), INTEGER_RO(x),
                         length, known);
    case STRSXP:
      for (R_xlen_t i = 0; i < length; ++i) sum = add_text(sum, STRING_ELT(x, i));
      return sum;
    case VECSXP:
      for (R_xlen_t i = 0; i < length; ++i) sum = add_values(sum, VECTOR_ELT(x, i), known);
      return sum;
    default:
      return sum;
  }
}

void find_doubles(SEXP x, std::vector<std::pair<const double*, R_xlen_t>>& found, size_t& values) {
  for (R_xlen_t i = 0; TYPEOF(x) == VECSXP && i < Rf_xlength(x); ++i)
    find_doubles(VECTOR_ELT(x, i), found, values);
  if (TYPEOF(x) == REALSXP && Rf_xlength(x) > 0)
    values += found.emplace_back(REAL_RO(x), Rf_xlength(x)).second;
}

}  // namespace

// As many bits as a double holds exactly.
BLB_ROUTINE(fingerprint, (SEXP values, SEXP threads)) {
  return glue::entry([&] {
    std::vector<std::pair<const double*, R_xlen_t>> vectors;
    size_t count = 0;
    find_doubles(values, vectors, count);
    std::vector<Quarters> sums(vectors.size());
    share_vectors(vectors.size(), count, Rf_asInteger(threads), [&](size_t i) {
      sums[i] = sum_quarters(vectors[i].first, vectors[i].second / 4);
    });
    KnownQuarters known;
    for (size_t i = 0; i < sums.size(); ++i) known[vectors[i].first] = sums[i];
    return static_cast<double>(add_values(0, values, known) >> 11);
  });
}
