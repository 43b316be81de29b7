// Cuts delimited text into blocks of whole records for data.table::fread(), which parses the
// fields. Knowing each record's line is what lets a message point into the user's file.
#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <fstream>
#include <future>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "convert.h"
#include "routines.h"
#include "text_bytes.h"

namespace glue {
namespace {

constexpr std::size_t kReadBytes = std::size_t{1} << 18;
constexpr std::size_t kLongestRecord = std::size_t{1} << 26;
constexpr std::size_t kNone = std::string_view::npos;

struct Dialect {
  char separator;
  char quote;  // 0 for none
};

bool is_padding(char c, Dialect dialect) {
  return (c == ' ' || c == '\t') && c != dialect.separator;
}

// A quote anywhere but at the start of a field is text, as in 5'11".
bool starts_field(std::string_view record, std::size_t at, Dialect dialect) {
  while (at > 0 && is_padding(record[at - 1], dialect)) --at;
  return at == 0 || record[at - 1] == dialect.separator;
}

std::size_t closing_quote(std::string_view text, std::size_t opening) {
  const char quote = text[opening];
  std::size_t at = text.find(quote, opening + 1);
  while (at != kNone && at + 1 < text.size() && text[at + 1] == quote) {
    at = text.find(quote, at + 2);
  }
  return at;
}

// Where the record at the start of `text` has its line end; kNone if `text` stops before that.
std::size_t record_end(std::string_view text, Dialect dialect) {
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

int field_count(std::string_view record, Dialect dialect) {
  int count = 1;
  for (std::size_t at = 0; at < record.size(); ++at) {
    if (record[at] == dialect.separator) {
      ++count;
    } else if (record[at] == dialect.quote && starts_field(record, at, dialect)) {
      at = std::min(closing_quote(record, at), record.size());
    }
  }
  return count;
}

// Spreadsheets save an empty row as a row of separators. Ctrl-Z ends some DOS files.
bool is_empty_row(std::string_view record, Dialect dialect) {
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
      buffer_[at] = ' ';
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

std::unique_ptr<Bytes> bytes_of(SEXP input, bool bzip2) {
  if (Rf_isFunction(input) == TRUE) return function_bytes(input);
  const std::string path = Rf_translateChar(Rf_asChar(input));
  return bzip2 ? bzip2_bytes(path) : gzip_bytes(path);
}

struct OpenText {
  RecordReader records;
  bool needs_r;  // and so may be read on R's thread only
  // The lines of a block being copied. Last, so that its thread ends before `records` does.
  std::future<std::vector<double>> copying;
};

OpenText& text_of(SEXP reader) { return *Rcpp::XPtr<OpenText>(reader).checked_get(); }

char first_character(SEXP text) { return *CHAR(Rf_asChar(text)); }

Rcpp::List read_records(RecordReader& records, double bytes) {
  std::vector<std::string> texts;
  std::vector<double> lines;
  std::vector<int> fields;
  for (std::string_view record; bytes > 0 && records.next(record);) {
    texts.emplace_back(record);
    lines.push_back(records.line());
    fields.push_back(records.fields(record));
    bytes -= static_cast<double>(record.size() + 1);
  }
  return Rcpp::List::create(Rcpp::Named("text") = texts, Rcpp::Named("line") = lines,
                            Rcpp::Named("fields") = fields);
}

std::vector<double> copy_records(RecordReader& records, double bytes, const std::string& header,
                                 const std::string& path) {
  // Overwriting a file would make some file systems flush it to disk.
  std::remove(path.c_str());
  std::ofstream file(path, std::ios::binary);
  std::string pending = header + '\n';
  std::vector<double> lines;
  for (std::string_view record; bytes > 0 && records.next(record);) {
    pending.append(record).push_back('\n');
    lines.push_back(records.line());
    bytes -= static_cast<double>(record.size() + 1);
    if (pending.size() < kReadBytes) continue;
    file << pending;
    pending.clear();
  }
  file << pending;
  file.close();
  if (!file) throw TextError("cannot write to " + path + ": " + std::strerror(errno));
  return lines;
}

}  // namespace
}  // namespace glue

// `input` is a path, or a function that gives the next bytes.
SEXP records_open(SEXP input, SEXP bzip2, SEXP dialect) {
  return glue::entry([&] {
    auto bytes = glue::bytes_of(input, Rcpp::as<bool>(bzip2));
    const auto encoding = Rcpp::as<std::string>(glue::element(dialect, "encoding"));
    if (encoding != "UTF-8") bytes = glue::utf8_bytes(std::move(bytes), encoding);
    const glue::Dialect marks{glue::first_character(glue::element(dialect, "sep")),
                              glue::first_character(glue::element(dialect, "quote"))};
    const bool needs_r = Rf_isFunction(input) == TRUE || encoding != "UTF-8";
    return Rcpp::XPtr<glue::OpenText>(new glue::OpenText{{std::move(bytes), marks}, needs_r, {}});
  });
}

SEXP records_close(SEXP reader) {
  return glue::entry([&] {
    Rcpp::XPtr<glue::OpenText>(reader).release();
    return R_NilValue;
  });
}

SEXP records_position(SEXP reader) {
  return glue::entry([&] {
    const glue::RecordReader& records = glue::text_of(reader).records;
    return Rcpp::List::create(Rcpp::Named("line") = records.line(),
                              Rcpp::Named("unended") = records.lacks_last_line_end());
  });
}

// The next records, about `bytes` of them but at least one: their text, lines and field counts.
SEXP records_read(SEXP reader, SEXP bytes) {
  return glue::entry(
      [&] { return glue::read_records(glue::text_of(reader).records, Rf_asReal(bytes)); });
}

// Starts to write `header` and about `bytes` of the next records to `path`: on a thread if
// `aside` and R is not needed, or else when records_copied() is called. Nothing but that and
// records_close() may be called until then.
SEXP records_copy(SEXP reader, SEXP bytes, SEXP header, SEXP path, SEXP aside) {
  return glue::entry([&] {
    glue::OpenText& text = glue::text_of(reader);
    const bool threaded = Rcpp::as<bool>(aside) && !text.needs_r;
    text.copying =
        std::async(threaded ? std::launch::async | std::launch::deferred : std::launch::deferred,
                   glue::copy_records, std::ref(text.records), Rf_asReal(bytes),
                   Rcpp::as<std::string>(header), std::string(Rf_translateChar(Rf_asChar(path))));
    return R_NilValue;
  });
}

// Waits for the copy, and gives the lines of its records.
SEXP records_copied(SEXP reader) {
  return glue::entry([&] { return glue::text_of(reader).copying.get(); });
}
