#include "data/label_sums.h"

#include <algorithm>

#include "support/error.h"

namespace blb {

double* LabelSums::append(int64_t label) {
  if (labels_.size() >= limit_) overflow();
  if (overflowed_) return nullptr;
  sums_.resize((labels_.size() + 1) * width_);
  labels_.push_back(label);
  if (2 * labels_.size() > slots_.size()) {
    reindex();
  } else {
    slots_[slot_of(label)] = static_cast<uint32_t>(labels_.size());
  }
  return &sums_[sums_.size() - width_];
}

void LabelSums::overflow() {
  *this = LabelSums(width_, limit_);
  overflowed_ = true;
}

void LabelSums::reindex() {
  require_intact(limit_ < UINT32_MAX && width_ < UINT32_MAX && labels_.size() <= limit_ &&
                 sums_.size() == labels_.size() * width_ && (width_ > 0 || limit_ == 0));
  size_t slots = 256;  // so that a few labels seldom collide
  while (slots < 3 * labels_.size()) slots *= 2;
  slots_.assign(slots, 0);
  for (uint32_t i = 0; i < labels_.size(); ++i) slots_[slot_of(labels_[i])] = i + 1;
}

void LabelSums::merge(const LabelSums& other) {
  require_intact(width_ == other.width_);
  if (other.overflowed_) overflow();
  for (uword i = 0; i < other.size(); ++i) {
    double* total = (*this)[other.label(i)];
    for (uword j = 0; total != nullptr && j < width_; ++j) total[j] += other.sums(i)[j];
  }
}

void LabelSums::sort() {
  std::vector<std::pair<int64_t, uword>> order(size());
  for (uword i = 0; i < size(); ++i) order[i] = {labels_[i], i};
  std::sort(order.begin(), order.end());
  std::vector<double> sorted(sums_.size());
  for (uword i = 0; i < size(); ++i) {
    labels_[i] = order[i].first;
    std::copy_n(sums(order[i].second), width_, &sorted[i * width_]);
  }
  sums_ = std::move(sorted);
  reindex();
}

}  // namespace blb
