#pragma once

#include <cstdint>
#include <vector>

namespace blb {

// Which rows a pass saw, so that a shard counted twice, lost or changed is noticed.
class RowRanges {
 public:
  RowRanges() = default;
  RowRanges(int64_t first_row, int64_t rows, uint64_t checksum);

  // Throws if the two overlap.
  void merge(const RowRanges& other);
  void require_same(const RowRanges& first_pass) const;
  void validate() const;

  int64_t rows() const;
  // The number of the row at `position` when all are put in order.
  int64_t row_at(int64_t position) const;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.bounds_, self.checksum_);
  }

 private:
  std::vector<int64_t> bounds_;  // the begin and end of each run of rows, ascending
  uint64_t checksum_ = 0;
};

}  // namespace blb
