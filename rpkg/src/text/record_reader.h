// Finds where the records of delimited text end, and the line that each starts on.
#ifndef BLB_R_RECORD_READER_H
#define BLB_R_RECORD_READER_H

#include <algorithm>
#include <cstring>
#include <string>
#include <string_view>
#include <utility>

#include "text/bytes.h"

namespace glue {

constexpr std::size_t kReadBytes = std::size_t{1} << 18;
constexpr std::size_t kLongestRecord = std::size_t{1} << 26;
// A crash or a broken download leaves whole disk sectors of zeros.
constexpr std::size_t kSectorBytes = 512;
constexpr std::size_t kNone = std::string_view::npos;

struct Dialect {
  char separator;
  char quote;  // 0 for none
};

inline bool is_padding(char c, Dialect dialect) {
  return (c == ' ' || c == '\t') && c != dialect.separator;
}

// A quote anywhere but at the start of a field is text, as in 5'11".
inline bool starts_field(std::string_view record, std::size_t at, Dialect dialect) {
  while (at > 0 && is_padding(record[at - 1], dialect)) --at;
  return at == 0 || record[at - 1] == dialect.separator;
}

inline std::size_t closing_quote(std::string_view text, std::size_t opening) {
  const char quote = text[opening];
  std::size_t at = text.find(quote, opening + 1);
  while (at != kNone && at + 1 < text.size() && text[at + 1] == quote) {
    at = text.find(quote, at + 2);
  }
  return at;
}

// Where the record at the start of `text` has its line end; kNone if `text` stops before that.
inline std::size_t record_end(std::string_view text, Dialect dialect) {
  std::size_t end = text.find('\n');
  std::size_t at = 0;
  while (end != kNone && dialect.quote != 0) {
    at = text.substr(0, end).find(dialect.quote, at);
    if (at == kNone) break;
    if (starts_field(text, at, dialect)) at = closing_quote(text, at);
    if (at == kNone) return kNone;
    if (++at > end) end = text.find('\n', at);
  }
  return end;
}

// Calls `use(field)` until it gives false. Spaces that separate fields may come in runs.
template <class Use>
void for_each_field(std::string_view record, Dialect dialect, const Use& use) {
  std::size_t start = 0;
  for (std::size_t at = 0; at <= record.size(); ++at) {
    if (at == record.size() || record[at] == dialect.separator) {
      if ((at > start || dialect.separator != ' ') && !use(record.substr(start, at - start)))
        return;
      start = at + 1;
    } else if (record[at] == dialect.quote && starts_field(record, at, dialect)) {
      at = std::min(closing_quote(record, at), record.size() - 1);
    }
  }
}

inline int field_count(std::string_view record, Dialect dialect) {
  int count = 0;
  for_each_field(record, dialect, [&](std::string_view) { return ++count > 0; });
  return count;
}

// Spreadsheets save an empty row as a row of separators. Ctrl-Z ends some DOS files.
inline bool is_empty_row(std::string_view record, Dialect dialect) {
  return std::all_of(record.begin(), record.end(), [dialect](char c) {
    return c == dialect.separator || c == dialect.quote || c == '\x1a' || is_padding(c, dialect);
  });
}

class RecordReader {
 public:
  RecordReader(std::unique_ptr<Bytes> bytes, Dialect dialect)
      : bytes_(std::move(bytes)), dialect_(dialect) {}

  // The next record that is not empty, without its line end; valid until the next call.
  bool next(std::string_view& record) {
    while (true) {
      const std::string_view text = std::string_view(buffer_).substr(start_);
      const std::size_t end = record_end(text, dialect_);
      if (end == kNone) {
        line_ = next_line_;
        if (refill()) continue;
        return false;
      }
      record = text.substr(0, end);
      start_ += end + 1;
      line_ = next_line_++;
      for (auto at = record.find('\n'); at != kNone; at = record.find('\n', at + 1)) ++next_line_;
      if (!is_empty_row(record, dialect_)) return true;
    }
  }

  int fields(std::string_view record) const { return field_count(record, dialect_); }
  double line() const { return line_; }
  bool spans_lines() const { return next_line_ > line_ + 1; }
  bool lacks_last_line_end() const { return lacks_last_line_end_; }

 private:
  bool refill() {
    buffer_.erase(0, start_);
    start_ = 0;
    const std::size_t kept = buffer_.size();
    if (kept > kLongestRecord) {
      throw TextError("the row runs on for over 64 MB; is a closing quote missing?");
    }
    buffer_.resize(kept + std::max(kReadBytes, kept));
    const std::size_t count = bytes_->read(&buffer_[kept], buffer_.size() - kept);
    buffer_.resize(kept + count);
    if (count == 0) return end_last_line();
    unify_line_ends(kept);
    if (!begun_ && buffer_.compare(0, 3, "\xef\xbb\xbf") == 0) start_ = 3;
    begun_ = true;
    return true;
  }

  bool end_last_line() {
    if (buffer_.empty()) return false;
    if (buffer_.back() == '\n') {
      throw TextError(
          "a quote opens and is never closed, so the file may be truncated "
          "(if quotes are plain text here, use `quote = \"\"`)");
    }
    lacks_last_line_end_ = !is_empty_row(buffer_, dialect_);
    buffer_.push_back('\n');
    return true;
  }

  // CRLF and CR become LF. The NULs that pad fixed-width exports become spaces.
  void unify_line_ends(std::size_t from) {
    for (auto at = buffer_.find('\0', from); at != kNone; at = buffer_.find('\0', at)) {
      const std::size_t run = std::min(buffer_.find_first_not_of('\0', at), buffer_.size()) - at;
      if (run >= kSectorBytes) {
        line_ += static_cast<double>(std::count(buffer_.data(), &buffer_[at], '\n'));
        throw TextError("a long run of zero bytes follows, so the file is unfinished or damaged");
      }
      buffer_.replace(at, run, run, ' ');
    }
    const std::size_t size = buffer_.size();
    std::size_t written = from;
    while (from < size) {
      if (after_return_ && buffer_[from] == '\n') ++from;
      const std::size_t end = std::min(buffer_.find('\r', from), size);
      if (written != from) std::memmove(&buffer_[written], &buffer_[from], end - from);
      written += end - from;
      after_return_ = end < size;
      if (after_return_) buffer_[written++] = '\n';
      from = end + 1;
    }
    buffer_.resize(written);
  }

  std::unique_ptr<Bytes> bytes_;
  Dialect dialect_;
  std::string buffer_;
  std::size_t start_ = 0;
  double line_ = 1;
  double next_line_ = 1;
  bool begun_ = false;
  bool after_return_ = false;
  bool lacks_last_line_end_ = false;
};

}  // namespace glue

#endif  // BLB_R_RECORD_READER_H
