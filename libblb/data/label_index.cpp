#include "data/label_index.h"

#include "support/error.h"

namespace blb {

void LabelIndex::fill_slots() {
  constexpr size_t kCheapSlots = size_t{1} << 18U;
  if (size() >= UINT32_MAX) fail(Fault::kLimit, "there are 2^32 or more clusters or strata");
  uint64_t largest = 0;
  for (const int64_t label : labels_) largest = std::max(largest, static_cast<uint64_t>(label));
  const bool hashed = largest > 8 * size() + std::min<size_t>(1024 * size(), kCheapSlots);
  unsigned bits = 8;  // so that a few labels seldom collide
  while (size_t{1} << bits < (hashed ? 3 * size() : largest + 2)) ++bits;
  slots_ = std::vector<uint32_t>(size_t{1} << bits);
  hashed_ = hashed;
  shift_ = 64 - bits;
  for (uint32_t i = 0; i < size(); ++i) slots_[slot_of(labels_[i])] = i + 1;
}

void LabelIndex::add(int64_t label) {
  const bool fits = !slots_.empty() && size() + 1 < UINT32_MAX &&
                    (hashed_ ? 2 * size() < slots_.size() : slot_of(label) + 1 < slots_.size());
  labels_.push_back(label);
  if (fits) {
    slots_[slot_of(label)] = static_cast<uint32_t>(size());
  } else {
    fill_slots();
  }
}

void LabelIndex::assign(std::vector<int64_t> labels) {
  labels_ = std::move(labels);
  slots_.clear();
  if (size() > 0) fill_slots();
}

}  // namespace blb
