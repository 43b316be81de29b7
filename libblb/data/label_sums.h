#pragma once

#include <cstdint>
#include <optional>
#include <type_traits>
#include <vector>

#include "linalg/armadillo.h"
#include "support/hash.h"

namespace blb {

// A few sums for each label, in a hash table.
class LabelSums {
 public:
  LabelSums() = default;
  // With more than `limit` labels it overflows, and is empty from then on.
  explicit LabelSums(uword width, uint64_t limit = UINT32_MAX - 1) : width_(width), limit_(limit) {}

  uword width() const { return width_; }
  uword size() const { return labels_.size(); }
  bool overflowed() const { return overflowed_; }
  int64_t label(uword index) const { return labels_[index]; }
  const double* sums(uword index) const { return &sums_[index * width_]; }

  std::optional<uword> find(int64_t label) const {
    if (slots_.empty()) return std::nullopt;
    const uint32_t held = slots_[slot_of(label)];
    return held == 0 ? std::nullopt : std::optional<uword>(held - 1);
  }
  // The label's sums, which are zeros on first use and move with the next; null after an overflow.
  double* operator[](int64_t label) {
    const std::optional<uword> index = find(label);
    return index ? &sums_[*index * width_] : append(label);
  }

  void merge(const LabelSums& other);
  // Puts the labels in ascending order, which does not depend on how the data were cut up.
  void sort();

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.width_, self.limit_, self.overflowed_, self.labels_, self.sums_);
    if constexpr (!std::is_const_v<Self>) self.reindex();
  }

 private:
  size_t slot_of(int64_t label) const {
    size_t slot = mix(static_cast<uint64_t>(label)) & (slots_.size() - 1);
    while (slots_[slot] != 0 && labels_[slots_[slot] - 1] != label) {
      slot = (slot + 1) & (slots_.size() - 1);
    }
    return slot;
  }
  double* append(int64_t label);
  void overflow();
  void reindex();

  uword width_ = 0;
  uint64_t limit_ = 0;
  bool overflowed_ = false;
  std::vector<int64_t> labels_;
  std::vector<double> sums_;
  std::vector<uint32_t> slots_;  // a power of two of them; 0 if free, else 1 + an index
};

}  // namespace blb
