// The one place that configures and includes Armadillo.
#pragma once

#include <cstdint>
#include <new>
#include <ostream>

namespace blb {

inline std::ostream& silent_stream() {
  static std::ostream stream(nullptr);
  return stream;
}

// Matrices start at a cache line, since a vector that straddles two takes twice as long to load.
// The byte before says how far in that is. The C library's own aligned allocation is slow.
inline void* allocate_lines(size_t bytes) {
  constexpr size_t kLine = 64;
  if (bytes > PTRDIFF_MAX - kLine) return nullptr;
  auto* start = static_cast<uint8_t*>(operator new(bytes + kLine));
  const size_t skipped = kLine - reinterpret_cast<uintptr_t>(start) % kLine;
  start[skipped - 1] = static_cast<uint8_t>(skipped);
  return start + skipped;
}

inline void free_lines(void* lines) {
  auto* start = static_cast<uint8_t*>(lines);
  if (start != nullptr) operator delete(start - start[-1]);
}

}  // namespace blb

#ifndef ARMA_DONT_USE_WRAPPER
#define ARMA_DONT_USE_WRAPPER
#endif
#ifndef ARMA_DONT_USE_OPENMP
#define ARMA_DONT_USE_OPENMP
#endif
// A library must not write to its host's console.
#ifndef ARMA_WARN_LEVEL
#define ARMA_WARN_LEVEL 0
#endif
#ifndef ARMA_DONT_PRINT_EXCEPTIONS
#define ARMA_DONT_PRINT_EXCEPTIONS
#endif
#ifndef BLB_SANITIZED  // which must know where a matrix ends
#define ARMA_ALIEN_MEM_ALLOC_FUNCTION blb::allocate_lines
#define ARMA_ALIEN_MEM_FREE_FUNCTION blb::free_lines
#endif
#define ARMA_COUT_STREAM blb::silent_stream()
#define ARMA_CERR_STREAM blb::silent_stream()

#include <armadillo>

namespace blb {

using arma::mat;
using arma::uvec;
using arma::uword;
using arma::vec;

inline vec filled(uword size, double value) { return {size, arma::fill::value(value)}; }

inline uvec index_range(uword begin, uword end) {
  uvec indices(end - begin, arma::fill::none);
  for (uword i = begin; i < end; ++i) indices[i - begin] = i;
  return indices;
}

}  // namespace blb
