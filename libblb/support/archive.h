// Serialised forms. A sealed form is a run of 64-bit little-endian words:
//
//   magic, version, payload..., checksum
//
// The checksum is archive_checksum() of all bytes before it. In the payload every number takes one
// word, and a string, list or matrix is preceded by its size. A struct takes part by listing its
// members in a static `fields(self, archive)`.
#pragma once

#include <cstdint>
#include <deque>
#include <memory>
#include <optional>
#include <string>
#include <type_traits>
#include <variant>
#include <vector>

#include "support/error.h"
#include "support/hash.h"

namespace blb {

using Bytes = std::vector<uint8_t>;

// The base of every class that is serialised through a pointer. See support/registry.h.
class Portable {
 public:
  virtual ~Portable() = default;
};

class Registry;

struct Format {
  uint64_t magic;
  uint64_t version;
  const char* name;
  Registry& (*classes)() = nullptr;  // needed if it holds pointers
  uint64_t oldest = version;         // that can still be read
};

// `size` is a multiple of 8.
uint64_t archive_checksum(const uint8_t* bytes, size_t size);

namespace archive_traits {

template <class T, class = void>
inline constexpr bool kMatrix = false;
template <class T>
inline constexpr bool kMatrix<T, std::void_t<typename T::elem_type>> = true;

template <class T, class = void>
inline constexpr bool kList = false;
template <class T>
inline constexpr bool kList<T, std::void_t<typename T::allocator_type>> = true;

}  // namespace archive_traits

class Writer {
 public:
  explicit Writer(const Format& format);
  Bytes seal();
  uint64_t version() const { return format_.version; }

  template <class... Values>
  void operator()(const Values&... values) {
    (put(values), ...);
  }

 private:
  void word(uint64_t value);
  void put(const std::string& value);
  void put(double value) { word(bits_of(value)); }
  void put_object(const Portable& object);

  template <class T>
  void put(const std::shared_ptr<const T>& value) {
    put(value != nullptr);
    if (value) put_object(*value);
  }

  template <class T>
  void put(const std::optional<T>& value) {
    put(value.has_value());
    if (value) put(*value);
  }

  template <class... Choices>
  void put(const std::variant<Choices...>& value) {
    word(value.index());
    std::visit([this](const auto& choice) { this->put(choice); }, value);
  }

  template <class T>
  void put(const T& value) {
    if constexpr (std::is_integral_v<T> || std::is_enum_v<T>) {
      word(static_cast<uint64_t>(value));
    } else if constexpr (archive_traits::kMatrix<T>) {
      word(value.n_rows);
      word(value.n_cols);
      for (const auto& element : value) put(element);
    } else if constexpr (archive_traits::kList<T>) {
      word(value.size());
      for (const auto& element : value) put(element);
    } else {
      T::fields(value, *this);
    }
  }

  Format format_;
  Bytes bytes_;
};

// Never reads past the end, nor allocates for more elements than there are words left.
class Reader {
 public:
  Reader(const Format& format, const uint8_t* bytes, size_t size);
  void finish() const { require_intact(next_ == end_); }
  // That of the bytes, so that `fields` can leave out what they lack.
  uint64_t version() const { return format_.version; }

  template <class... Values>
  void operator()(Values&... values) {
    (get(values), ...);
  }

 private:
  uint64_t word();
  uint64_t words_left() const { return static_cast<uint64_t>(end_ - next_) / 8; }
  void get(std::string& value);
  void get(double& value) { value = double_from(word()); }
  std::shared_ptr<Portable> get_object(bool (*suits)(const Portable&));

  template <class T>
  void get(std::shared_ptr<const T>& value) {
    value.reset();
    if (word() == 0) return;
    value = std::static_pointer_cast<const T>(get_object(
        [](const Portable& object) { return dynamic_cast<const T*>(&object) != nullptr; }));
  }

  template <class T>
  void get(std::optional<T>& value) {
    value.reset();
    if (word() == 0) return;
    value = T();
    get(*value);
  }

  template <class... Choices>
  void get(std::variant<Choices...>& value) {
    const uint64_t chosen = word();
    require_intact(chosen < sizeof...(Choices));
    uint64_t index = 0;
    ((index++ == chosen ? get(value.template emplace<Choices>()) : void()), ...);
  }

  template <class T>
  void get(T& value) {
    if constexpr (std::is_integral_v<T> || std::is_enum_v<T>) {
      const uint64_t stored = word();
      value = static_cast<T>(stored);
      require_intact(static_cast<uint64_t>(value) == stored);
    } else if constexpr (archive_traits::kMatrix<T>) {
      const uint64_t rows = word();
      const uint64_t columns = word();
      require_intact(rows <= INT32_MAX && columns <= INT32_MAX && rows * columns <= words_left());
      require_intact(!T::is_col || columns == 1);
      value.set_size(rows, columns);
      for (auto& element : value) get(element);
    } else if constexpr (archive_traits::kList<T>) {
      const uint64_t size = word();
      require_intact(size <= words_left());
      value.clear();
      for (uint64_t i = 0; i < size; ++i) get(value.emplace_back());
    } else {
      require_intact(++depth_ <= kDeepest);
      T::fields(value, *this);
      --depth_;
    }
  }

  static constexpr int kDeepest = 32;  // so that damaged bytes cannot nest objects without end

  Format format_;
  int depth_ = 0;
  const uint8_t* next_;
  const uint8_t* end_;
};

template <class T>
Bytes serialize(const Format& format, const T& value) {
  Writer writer(format);
  writer(value);
  return writer.seal();
}

template <class T>
T deserialize(const Format& format, const uint8_t* bytes, size_t size) {
  Reader reader(format, bytes, size);
  T value;
  reader(value);
  reader.finish();
  return value;
}

}  // namespace blb
