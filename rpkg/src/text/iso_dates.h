// The spellings of dates and times that data.table::fread() can be trusted with. It also takes
// 16-04-23 for the year 16, and gives the minutes of the offset -03:30 the wrong sign.
#ifndef BLB_R_ISO_DATES_H
#define BLB_R_ISO_DATES_H

#include <algorithm>
#include <string_view>

namespace glue {

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }

// Removes `shape`, in which 9 is any digit, if `text` starts with it.
inline bool take_shape(std::string_view& text, std::string_view shape) {
  const auto fits = [](char wanted, char c) { return wanted == '9' ? is_digit(c) : c == wanted; };
  if (text.size() < shape.size() || !std::equal(shape.begin(), shape.end(), text.begin(), fits)) {
    return false;
  }
  text.remove_prefix(shape.size());
  return true;
}

inline bool is_plain_iso(std::string_view text) {
  if (!take_shape(text, "9999-99-99")) return false;
  if (!take_shape(text, "T99:99:99") && !take_shape(text, " 99:99:99")) return text.empty();
  if (take_shape(text, ".9")) {
    while (!text.empty() && is_digit(text.front())) text.remove_prefix(1);
  }
  take_shape(text, " ");
  for (const char* offset : {"Z", "+99:99", "+9999", "+99", "-99:00", "-9900", "-99"}) {
    if (take_shape(text, offset)) break;
  }
  return text.empty();
}

}  // namespace glue

#endif  // BLB_R_ISO_DATES_H
