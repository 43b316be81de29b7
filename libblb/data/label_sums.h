#pragma once

#include <cstdint>
#include <optional>
#include <type_traits>
#include <vector>

#include "data/label_index.h"
#include "linalg/armadillo.h"

namespace blb {

// A few sums for each label.
class LabelSums {
 public:
  LabelSums() = default;
  // With more than `limit` labels it overflows, and is empty from then on.
  explicit LabelSums(uword width, uint64_t limit = UINT32_MAX - 1) : width_(width), limit_(limit) {}

  uword width() const { return width_; }
  uword size() const { return index_.size(); }
  bool overflowed() const { return overflowed_; }
  int64_t label(uword index) const { return index_.labels()[index]; }
  const double* sums(uword index) const { return &sums_[index * width_]; }

  // A column for each label.
  mat matrix() const { return {sums_.data(), width_, size()}; }
  std::optional<uword> find(int64_t label) const { return index_.find(label); }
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
    std::vector<int64_t> labels = self.index_.labels();
    archive(self.width_, self.limit_, self.overflowed_, labels, self.sums_);
    if constexpr (!std::is_const_v<Self>) self.restore(std::move(labels));
  }

 private:
  double* append(int64_t label);
  void overflow();
  void restore(std::vector<int64_t> labels);

  uword width_ = 0;
  uint64_t limit_ = 0;
  bool overflowed_ = false;
  LabelIndex index_;
  std::vector<double> sums_;
};

}  // namespace blb
