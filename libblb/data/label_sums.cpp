#include "data/label_sums.h"

#include <algorithm>

#include "support/error.h"

namespace blb {

double* LabelSums::append(int64_t label) {
  if (size() >= limit_) overflow();
  if (overflowed_) return nullptr;
  sums_.resize((size() + 1) * width_);
  index_.add(label);
  return &sums_[sums_.size() - width_];
}

void LabelSums::overflow() {
  *this = LabelSums(width_, limit_);
  overflowed_ = true;
}

void LabelSums::restore(std::vector<int64_t> labels) {
  require_intact(limit_ < UINT32_MAX && width_ < UINT32_MAX && labels.size() <= limit_ &&
                 sums_.size() == labels.size() * width_ && (width_ > 0 || limit_ == 0));
  index_.assign(std::move(labels));
}

void LabelSums::merge(const LabelSums& other) {
  require_intact(width_ == other.width_);
  if (other.overflowed_) overflow();
  constexpr uword kAhead = 12;
  for (uword i = 0; i < other.size(); ++i) {
    // The sums of many clusters are far larger than the cache.
    if (const std::optional<uword> next =
            find(other.label(std::min(i + kAhead, other.size() - 1)))) {
      __builtin_prefetch(sums(*next));
      __builtin_prefetch(sums(*next) + width_ - 1);
    }
    double* total = (*this)[other.label(i)];
    for (uword j = 0; total != nullptr && j < width_; ++j) total[j] += other.sums(i)[j];
  }
}

void LabelSums::sort() {
  std::vector<std::pair<int64_t, uword>> order(size());
  for (uword i = 0; i < size(); ++i) order[i] = {label(i), i};
  std::sort(order.begin(), order.end());
  std::vector<int64_t> labels(size());
  std::vector<double> sorted(sums_.size());
  for (uword i = 0; i < size(); ++i) {
    labels[i] = order[i].first;
    std::copy_n(sums(order[i].second), width_, &sorted[i * width_]);
  }
  sums_ = std::move(sorted);
  index_.assign(std::move(labels));
}

}  // namespace blb
