#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "support/hash.h"

namespace blb {

// Numbers labels 0, 1, 2, ... in the order that they are added, in a hash table.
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
  // Fibonacci hashing, under which consecutive labels do not collide.
  size_t slot_of(int64_t label) const {
    size_t slot = static_cast<uint64_t>(label) * kGoldenGamma >> shift_;
    while (slots_[slot] != 0 && labels_[slots_[slot] - 1] != label) {
      slot = (slot + 1) & (slots_.size() - 1);
    }
    return slot;
  }
  void make_room(size_t labels);

  std::vector<int64_t> labels_;
  std::vector<uint32_t> slots_;  // a power of two of them; 0 if free, else 1 + an index
  unsigned shift_ = 0;
};

}  // namespace blb
