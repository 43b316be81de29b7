#include "support/archive.h"

#include <array>

namespace blb {
namespace {

uint64_t load_word(const uint8_t* bytes) {
  uint64_t value = 0;
#pragma GCC unroll 8
  for (unsigned i = 0; i < 8; ++i) value |= uint64_t{bytes[i]} << (8 * i);
  return value;
}

size_t padded(size_t size) { return (size + 7) / 8 * 8; }

}  // namespace

uint64_t archive_checksum(const uint8_t* bytes, size_t size) {
  uint64_t hash = size;
  for (size_t at = 0; at + 8 <= size; at += 8)
    hash = mix(hash + kGoldenGamma) ^ load_word(bytes + at);
  return mix(hash);
}

Writer::Writer(const Format& format) : format_(format) {
  word(format.magic);
  word(format.version);
}

Bytes Writer::seal() {
  word(archive_checksum(bytes_.data(), bytes_.size()));
  return std::move(bytes_);
}

void Writer::word(uint64_t value) {
  std::array<uint8_t, 8> bytes{};
#pragma GCC unroll 8
  for (unsigned i = 0; i < 8; ++i) bytes[i] = static_cast<uint8_t>(value >> (8 * i));
  bytes_.insert(bytes_.end(), bytes.begin(), bytes.end());
}

void Writer::put(const std::string& value) {
  word(value.size());
  bytes_.insert(bytes_.end(), value.begin(), value.end());
  bytes_.resize(padded(bytes_.size()));
}

Reader::Reader(const Format& format, const uint8_t* bytes, size_t size)
    : format_(format), next_(bytes), end_(bytes + size) {
  if (size < 24 || word() != format.magic) {
    fail(Fault::kFormat, "these bytes are not a blb ", format.name);
  }
  const uint64_t version = format_.version = word();
  if (version < format.oldest || version > format.version) {
    fail(Fault::kFormat, "this ", format.name, " has format version ", version,
         ", but this copy of blb reads ",
         format.oldest < format.version ? "versions up to " : "version ", format.version);
  }
  end_ -= 8;
  if (size % 8 != 0 || load_word(end_) != archive_checksum(bytes, size - 8)) {
    fail(Fault::kFormat, "this ", format.name, " is damaged or truncated: its checksum is wrong");
  }
}

uint64_t Reader::word() {
  require_intact(words_left() > 0);
  next_ += 8;
  return load_word(next_ - 8);
}

void Reader::get(std::string& value) {
  const uint64_t size = word();
  require_intact(size <= words_left() * 8);
  value.assign(next_, next_ + size);
  next_ += padded(size);
}

}  // namespace blb
