#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <vector>

#include "support/hash.h"

namespace blb {

// Numbers labels 0, 1, 2, ... in the order that they are added, in a hash table. Small labels, such
// as a factor's codes, are their own slots, which saves a look at memory for each row.
class LabelIndex {
 public:
  size_t size() const { return labels_.size(); }
  const std::vector<int64_t>& labels() const { return labels_; }

  std::optional<size_t> find(int64_t label) const {
    const uint32_t held = slots_.empty() ? 0 : slots_[slot_of(label)];
    return held == 0 ? std::nullopt : std::optional<size_t>(held - 1);
  }
  // The label must be new.
  void add(int64_t label);
  void assign(std::vector<int64_t> labels);

 private:
  size_t slot_of(int64_t label) const {
    if (!hashed_) return std::min<uint64_t>(static_cast<uint64_t>(label), slots_.size() - 1);
    // Fibonacci hashing, under which consecutive labels do not collide.
    size_t slot = static_cast<uint64_t>(label) * kGoldenGamma >> shift_;
    while (slots_[slot] != 0 && labels_[slots_[slot] - 1] != label) {
      slot = (slot + 1) & (slots_.size() - 1);
    }
    return slot;
  }
  void fill_slots();

  std::vector<int64_t> labels_;
  // A power of two of them; 0 if free, else 1 + an index. Unless hashed, the last stays free.
  std::vector<uint32_t> slots_;
  bool hashed_ = false;
  unsigned shift_ = 0;
};

}  // namespace blb
