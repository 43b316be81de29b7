#pragma once

#include <cstdint>
#include <fstream>
#include <mutex>
#include <string>

namespace blb {

// A file in the system's temporary folder, which only its owner can read and which lasts as long as
// this. Any thread may use it.
class ScratchFile {
 public:
  ScratchFile();
  ScratchFile(const ScratchFile&) = delete;
  ScratchFile& operator=(const ScratchFile&) = delete;
  ~ScratchFile();

  void write(uint64_t at, const void* bytes, size_t size);
  void read(uint64_t at, void* bytes, size_t size);

 private:
  void require_sound() const;

  std::string folder_;
  std::string path_;  // empty once it is removed
  std::fstream file_;
  std::mutex using_;
};

}  // namespace blb
