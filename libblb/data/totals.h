#pragma once

#include <deque>
#include <vector>

#include "data/label_sums.h"
#include "linalg/armadillo.h"

namespace blb {

// What a pass adds up over rows. Any two merge, so a pass can be split over threads and machines.
class Totals {
 public:
  // Zeros on first use.
  mat& sum(size_t slot, uword rows, uword columns = 1);
  // Stacks `rows` under all before, keeping just the triangle of their QR.
  void stack(const mat& rows);
  const mat& triangle() const { return triangle_; }
  // Takes the width and limit of `empty` on first use.
  LabelSums& label_sums(size_t slot, const LabelSums& empty);
  // Values that are gathered, and not added up. Their order depends on how the data were cut up.
  std::vector<double>& gathered(size_t slot);
  // The totals of some of the rows. They move when a later part is first used.
  Totals& part(size_t index);

  void merge(const Totals& other);

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.sums_, self.triangle_, self.label_sums_, self.gathered_, self.parts_);
  }

 private:
  std::deque<mat> sums_;  // a deque, so that references outlive growth
  mat triangle_;
  std::deque<LabelSums> label_sums_;
  std::vector<std::vector<double>> gathered_;
  std::vector<Totals> parts_;
};

// The most values that passes are to gather at a time: 256 MB.
constexpr double kMostGatheredValues = 0x1p25;

}  // namespace blb
