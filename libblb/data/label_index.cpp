#include "data/label_index.h"

#include "support/error.h"

namespace blb {

void LabelIndex::make_room(size_t labels) {
  if (labels >= UINT32_MAX) fail(Fault::kLimit, "there are 2^32 or more clusters or strata");
  unsigned bits = 8;  // so that a few labels seldom collide
  while (size_t{1} << bits < 3 * labels) ++bits;
  slots_ = std::vector<uint32_t>(size_t{1} << bits);
  shift_ = 64 - bits;
  for (uint32_t i = 0; i < labels_.size(); ++i) slots_[slot_of(labels_[i])] = i + 1;
}

void LabelIndex::add(int64_t label) {
  if (2 * size() >= slots_.size() || size() + 1 == UINT32_MAX) make_room(size() + 1);
  labels_.push_back(label);
  slots_[slot_of(label)] = static_cast<uint32_t>(size());
}

void LabelIndex::assign(std::vector<int64_t> labels) {
  labels_ = std::move(labels);
  slots_.clear();
  if (size() > 0) make_room(size());
}

}  // namespace blb
