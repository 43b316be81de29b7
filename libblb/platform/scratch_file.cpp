#include "platform/scratch_file.h"

#include <unistd.h>

#include <cstdio>
#include <cstdlib>

#include "support/error.h"

namespace blb {

ScratchFile::ScratchFile() : folder_("/tmp") {
  for (const char* name : {"TEMP", "TMPDIR"}) {
    const char* value = std::getenv(name);
    if (value != nullptr && *value != 0) folder_ = value;
  }
  path_ = folder_ + "/blb-XXXXXX";
  const int made = mkstemp(path_.data());
  if (made >= 0) {
    close(made);
    file_.open(path_, std::ios::in | std::ios::out | std::ios::binary);
  }
  // Where an open file can be removed, not even a crash leaves it behind.
  if (made < 0 || std::remove(path_.c_str()) == 0) path_.clear();
  require_sound();
}

ScratchFile::~ScratchFile() {
  file_.close();
  if (!path_.empty()) static_cast<void>(std::remove(path_.c_str()));
}

void ScratchFile::require_sound() const {
  if (file_.is_open() && file_.good()) return;
  fail(Fault::kLimit, "the rows do not fit in a temporary file in ", folder_,
       ": set TMPDIR to a folder with more room, or raise the memory limit");
}

void ScratchFile::write(uint64_t at, const void* bytes, size_t size) {
  const std::lock_guard<std::mutex> lock(using_);
  file_.seekp(static_cast<std::streamoff>(at));
  file_.write(static_cast<const char*>(bytes), static_cast<std::streamsize>(size)).flush();
  require_sound();
}

void ScratchFile::read(uint64_t at, void* bytes, size_t size) {
  const std::lock_guard<std::mutex> lock(using_);
  file_.seekg(static_cast<std::streamoff>(at));
  file_.read(static_cast<char*>(bytes), static_cast<std::streamsize>(size));
  require_sound();
}

}  // namespace blb
