#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <locale>
#include <sstream>
#include <stdexcept>
#include <string>

namespace blb {

enum class Fault : uint8_t {
  kArgument,
  kData,
  kNumeric,
  kCallback,
  kCancelled,
  kLimit,
  kFormat,
  kUnavailable,
  kInternal
};

class Error : public std::runtime_error {
 public:
  Error(Fault fault, const std::string& message) : std::runtime_error(message), fault_(fault) {}
  Fault fault() const { return fault_; }

 private:
  Fault fault_;
};

template <class... Parts>
std::string text(const Parts&... parts) {
  std::ostringstream out;
  out.imbue(std::locale::classic());
  out.exceptions(std::ios::badbit);
  out.precision(10);
  (out << ... << parts);
  return out.str();
}

template <class... Parts>
[[noreturn]] void fail(Fault fault, const Parts&... parts) {
  throw Error(fault, text(parts...));
}

// Refuses a setting in the one form used everywhere: its name, its value and the rule.
template <class Value>
void require(bool holds, const char* name, const Value& value, const char* rule) {
  if (!holds) fail(Fault::kArgument, name, " = ", value, ", but it must be ", rule);
}

inline void require_intact(bool holds) {
  if (!holds) fail(Fault::kFormat, "the serialised data are inconsistent");
}

// Not negative; with commas between its thousands.
inline std::string count_text(int64_t count) {
  std::string digits = text(count);
  for (size_t end = digits.size(); end > 3; end -= 3) digits.insert(end - 3, ",");
  return digits;
}

inline std::string duration_text(double seconds) {
  const auto counted = [](double count, const char* unit) {
    const int64_t whole = std::max<int64_t>(1, std::llround(count));
    return text(count_text(whole), " ", unit, whole > 1 ? "s" : "");
  };
  return seconds < 100    ? counted(seconds, "second")
         : seconds < 6000 ? counted(seconds / 60, "minute")
                          : counted(seconds / 3600, "hour");
}

inline std::string size_text(double bytes) {
  const bool large = bytes >= 1e8;
  return text(std::ceil(bytes / (large ? 1e8 : 1e5)) / 10, large ? " GB" : " MB");
}

}  // namespace blb
