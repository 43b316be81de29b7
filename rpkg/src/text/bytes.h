// The bytes of a text file, decompressed and in UTF-8. Damage is an error, never an early end.
#ifndef BLB_R_TEXT_BYTES_H
#define BLB_R_TEXT_BYTES_H

#include <cstddef>
#include <memory>
#include <string>

#include "glue/boundary.h"

namespace glue {

// R puts the file and the line before the message.
class TextError : public CoreError {
 public:
  explicit TextError(const std::string& message) : CoreError(BLB_ERROR_DATA, message) {}
};

class Bytes {
 public:
  Bytes() = default;
  Bytes(const Bytes&) = delete;
  Bytes& operator=(const Bytes&) = delete;
  virtual ~Bytes() = default;

  // Writes at most `capacity` bytes, which must be 8 or more, and gives their count: 0 at the end.
  virtual std::size_t read(char* into, std::size_t capacity) = 0;
};

// `container` is "plain", "gzip" or "bzip2". R's own connections pass over truncation in silence,
// and zlib's gzread() over bytes that follow a stream.
std::unique_ptr<Bytes> file_bytes(const std::string& path, const std::string& container);
// `next(n)` gives a raw vector of at most n bytes.
std::unique_ptr<Bytes> function_bytes(const Rcpp::Function& next);
std::unique_ptr<Bytes> utf8_bytes(std::unique_ptr<Bytes> bytes, const std::string& encoding);

}  // namespace glue

#endif  // BLB_R_TEXT_BYTES_H
