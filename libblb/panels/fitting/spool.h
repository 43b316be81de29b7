#pragma once

#include <algorithm>
#include <memory>
#include <vector>

#include "data/block.h"
#include "platform/scratch_file.h"

namespace blb {

constexpr uword kPageRows = 64 * kBlockRows;

// Pages of kPageRows rows: in memory while they fit in a budget, and after that in a file. Threads
// may read any pages at once, and write different ones.
template <class Value>
class Spool {
 public:
  using Page = std::vector<Value>;

  Spool(uword columns, double bytes)
      : size_(columns * kPageRows), most_(bytes / static_cast<double>(size_ * sizeof(Value))) {}

  // Only while no other thread uses it.
  void grow_to(uword pages) {
    held_.resize(static_cast<size_t>(std::min(most_, static_cast<double>(pages))));
    if (pages > held_.size() && size_ > 0 && !file_) file_ = std::make_unique<ScratchFile>();
  }

  // Where to put a page's values before close(). They are its own unless it is in the file.
  Value* open(uword page, Page& buffer, uword size = SIZE_MAX) {
    Page& own = page < held_.size() ? held_[page] : buffer;
    own.resize(page < held_.size() ? std::min(size, size_) : size_);
    return own.data();
  }
  void close(uword page, const Value* values) {
    if (page >= held_.size()) file_->write(page * bytes(), values, bytes());
  }

  const Value* read(uword page, Page& buffer) const {
    if (page < held_.size()) return held_[page].data();
    buffer.resize(size_);
    file_->read(page * bytes(), buffer.data(), bytes());
    return buffer.data();
  }

 private:
  uint64_t bytes() const { return size_ * sizeof(Value); }

  uword size_;
  double most_;
  std::vector<Page> held_;
  std::unique_ptr<ScratchFile> file_;
};

}  // namespace blb
