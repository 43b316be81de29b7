#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "support/error.h"

namespace blb {

// Rows of doubles, all of one width. They are kept in pages, so that growth never holds two copies.
class Records {
 public:
  size_t width() const { return width_; }
  size_t size() const {
    return pages_.empty() ? 0 : (pages_.size() - 1) * page_rows() + pages_.back().size() / width_;
  }

  const double* operator[](size_t row) const {
    return &pages_[row >> page_bits_][(row & (page_rows() - 1)) * width_];
  }

  // Returns the new row, to be filled.
  double* append(size_t width) {
    if (pages_.empty()) {
      width_ = width;
      page_bits_ = page_bits_for(width);
    }
    require_intact(width == width_);
    if (pages_.empty() || pages_.back().size() == page_rows() * width_) {
      std::vector<double> page;
      page.reserve(page_rows() * width_);
      pages_.push_back(std::move(page));
    }
    std::vector<double>& page = pages_.back();
    page.resize(page.size() + width_);
    return &page[page.size() - width_];
  }

  // Puts the last row in its place.
  void remove(size_t row) {
    std::vector<double>& last = pages_.back();
    if (row + 1 < size()) {
      std::copy_n(&last[last.size() - width_], width_,
                  &pages_[row >> page_bits_][(row & (page_rows() - 1)) * width_]);
    }
    last.resize(last.size() - width_);
    if (last.empty()) pages_.pop_back();
  }

  // Throws unless deserialised pages are as append() leaves them.
  void validate() const {
    if (pages_.empty()) return;
    require_intact(width_ > 0 && width_ <= UINT32_MAX && page_bits_ == page_bits_for(width_));
    for (const std::vector<double>& page : pages_) {
      const size_t full = page_rows() * width_;
      require_intact(&page == &pages_.back()
                         ? !page.empty() && page.size() <= full && page.size() % width_ == 0
                         : page.size() == full);
    }
  }

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.width_, self.page_bits_, self.pages_);
  }

 private:
  static constexpr size_t kPageValues = 4096;  // 32 KB, so a nearly empty page wastes little

  size_t page_rows() const { return size_t{1} << page_bits_; }

  static size_t page_bits_for(size_t width) {
    size_t bits = 0;
    while (width << (bits + 1) <= kPageValues) ++bits;
    return bits;
  }

  size_t width_ = 0;
  size_t page_bits_ = 0;
  std::vector<std::vector<double>> pages_;
};

}  // namespace blb
