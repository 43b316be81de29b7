#include "vectors/writing.h"

#include <cerrno>
#include <cstring>
#include <deque>
#include <future>

#include "files/files.h"
#include "glue/boundary.h"

namespace files {
namespace {

constexpr std::size_t kMostWriters = 3;

// Each gives back its buffer, since fresh memory costs as much as the writing.
std::deque<std::future<std::string>> writers;

std::string first_written() {
  std::future<std::string> first = std::move(writers.front());
  writers.pop_front();
  try {
    return first.get();
  } catch (...) {
    writers.clear();
    throw;
  }
}

}  // namespace

void write(const std::string& path, const Pieces& pieces) {
  File file = open(path.c_str(), "wb");
  bool written = file != nullptr;
  for (const std::string_view piece : pieces)
    written = written && std::fwrite(piece.data(), 1, piece.size(), file.get()) == piece.size();
  if (written && std::fclose(file.release()) == 0) return;
  throw glue::CoreError(BLB_ERROR_LIMIT,
                        "Cannot write the cache file " + path + ": " + std::strerror(errno) + ".");
}

void write_later(const std::string& path, const Pieces& pieces) {
  std::string buffer = writers.size() < kMostWriters ? std::string() : first_written();
  buffer.clear();
  for (const std::string_view piece : pieces) buffer += piece;
  writers.push_back(std::async(std::launch::async, [path, bytes = std::move(buffer)]() mutable {
    write(path, {bytes});
    return std::move(bytes);
  }));
}

void finish_writing() {
  while (!writers.empty()) first_written();
}

}  // namespace files
