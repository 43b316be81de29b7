// Cuts delimited text into blocks of whole records for data.table::fread(), which parses the
// fields. Knowing each record's line is what lets a message point into the user's file.
#include <zlib.h>

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <future>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "files/files.h"
#include "glue/convert.h"
#include "routines.h"
#include "text/iso_dates.h"
#include "text/record_reader.h"

namespace glue {
namespace {

// Stands for a line end inside quotes, since many of those mislead fread() about the quoting.
constexpr char kInnerLineEnd = '\x17';

std::unique_ptr<Bytes> bytes_of(SEXP input, const std::string& container) {
  if (Rf_isFunction(input) == TRUE) return function_bytes(input);
  return file_bytes(file_path(input), container);
}

struct OpenText {
  RecordReader records;
  bool needs_r;  // and so may be read on R's thread only
  // The lines of a block being copied. Last, so that its thread ends before `records` does.
  std::future<std::vector<double>> copying;
};

OpenText& text_of(SEXP reader) { return *Rcpp::XPtr<OpenText>(reader).checked_get(); }

char first_character(SEXP text) { return *CHAR(Rf_asChar(text)); }

Dialect dialect_of(SEXP dialect) {
  return {first_character(element(dialect, "sep")), first_character(element(dialect, "quote"))};
}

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
  files::File file = files::open(path.c_str(), "wb");
  const auto check = [&](bool succeeded) {
    if (!succeeded) throw TextError("cannot write to " + path + ": " + std::strerror(errno));
  };
  check(file != nullptr);
  std::string pending = header + '\n';
  const auto flush = [&] {
    check(std::fwrite(pending.data(), 1, pending.size(), file.get()) == pending.size());
    pending.clear();
  };
  std::vector<double> lines;
  for (std::string_view record; bytes > 0 && records.next(record);) {
    pending.append(record);
    if (records.spans_lines()) {
      std::replace(pending.end() - static_cast<std::ptrdiff_t>(record.size()), pending.end(), '\n',
                   kInnerLineEnd);
    }
    pending.push_back('\n');
    lines.push_back(records.line());
    bytes -= static_cast<double>(record.size() + 1);
    if (pending.size() >= kReadBytes) flush();
  }
  flush();
  check(std::fclose(file.release()) == 0);
  return lines;
}

// A field without a digit is a missing value.
bool is_doubtful_date(std::string_view field, Dialect dialect) {
  const auto is_trim = [&](char c) { return c == dialect.quote || is_padding(c, dialect); };
  while (!field.empty() && is_trim(field.front())) field.remove_prefix(1);
  while (!field.empty() && is_trim(field.back())) field.remove_suffix(1);
  return !is_plain_iso(field) && std::any_of(field.begin(), field.end(), is_digit);
}

std::vector<bool> find_doubtful_dates(RecordReader records, Dialect dialect,
                                      const std::vector<int>& positions) {
  std::vector<bool> doubtful(positions.size());
  const int last = *std::max_element(positions.begin(), positions.end());
  std::string_view record;
  records.next(record);  // the header
  while (records.next(record)) {
    int position = 0;
    for_each_field(record, dialect, [&](std::string_view field) {
      ++position;
      for (std::size_t j = 0; j < positions.size(); ++j) {
        if (positions[j] == position && is_doubtful_date(field, dialect)) doubtful[j] = true;
      }
      return position < last;
    });
  }
  return doubtful;
}

}  // namespace
}  // namespace glue

// `input` is a path, or a function that gives the next bytes.
BLB_ROUTINE(records_open, (SEXP input, SEXP container, SEXP dialect)) {
  return glue::entry([&] {
    auto bytes = glue::bytes_of(input, Rcpp::as<std::string>(container));
    const auto encoding = Rcpp::as<std::string>(glue::element(dialect, "encoding"));
    if (encoding != "UTF-8") bytes = glue::utf8_bytes(std::move(bytes), encoding);
    const glue::Dialect marks = glue::dialect_of(dialect);
    const bool needs_r = Rf_isFunction(input) == TRUE || encoding != "UTF-8";
    return Rcpp::XPtr<glue::OpenText>(new glue::OpenText{{std::move(bytes), marks}, needs_r, {}});
  });
}

BLB_ROUTINE(records_close, (SEXP reader)) {
  return glue::entry([&] {
    Rcpp::XPtr<glue::OpenText>(reader).release();
    return R_NilValue;
  });
}

BLB_ROUTINE(records_position, (SEXP reader)) {
  return glue::entry([&] {
    const glue::RecordReader& records = glue::text_of(reader).records;
    return Rcpp::List::create(Rcpp::Named("line") = records.line(),
                              Rcpp::Named("unended") = records.lacks_last_line_end());
  });
}

// The next records, about `bytes` of them but at least one: their text, lines and field counts.
BLB_ROUTINE(records_read, (SEXP reader, SEXP bytes)) {
  return glue::entry(
      [&] { return glue::read_records(glue::text_of(reader).records, Rf_asReal(bytes)); });
}

// Starts to write `header` and about `bytes` of the next records to `path`: on a thread if
// `aside` and R is not needed, or else when records_copied() is called. Nothing but that and
// records_close() may be called until then.
BLB_ROUTINE(records_copy, (SEXP reader, SEXP bytes, SEXP header, SEXP path, SEXP aside)) {
  return glue::entry([&] {
    glue::OpenText& text = glue::text_of(reader);
    const bool threaded = Rcpp::as<bool>(aside) && !text.needs_r;
    text.copying =
        std::async(threaded ? std::launch::async | std::launch::deferred : std::launch::deferred,
                   glue::copy_records, std::ref(text.records), Rf_asReal(bytes),
                   Rcpp::as<std::string>(header), std::string(glue::file_path(path)));
    return R_NilValue;
  });
}

// Waits for the copy, and gives the lines of its records.
BLB_ROUTINE(records_copied, (SEXP reader)) {
  return glue::entry([&] { return glue::text_of(reader).copying.get(); });
}

// For each of some columns of a block, whether it has a date that fread() may have misread.
BLB_ROUTINE(doubtful_dates, (SEXP path, SEXP dialect, SEXP positions)) {
  return glue::entry([&] {
    const glue::Dialect marks = glue::dialect_of(dialect);
    return glue::find_doubtful_dates({glue::bytes_of(path, "plain"), marks}, marks,
                                     Rcpp::as<std::vector<int>>(positions));
  });
}

BLB_ROUTINE(add_crc32, (SEXP crc, SEXP bytes)) {
  if (Rf_xlength(bytes) == 0) return crc;
  const uLong sum = crc32_z(static_cast<uLong>(Rf_asReal(crc)), RAW_RO(bytes), Rf_xlength(bytes));
  return Rf_ScalarReal(static_cast<double>(sum));
}
