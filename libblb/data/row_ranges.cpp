#include "data/row_ranges.h"

#include <algorithm>
#include <functional>
#include <utility>

#include "support/error.h"

namespace blb {

RowRanges::RowRanges(int64_t first_row, int64_t rows, uint64_t checksum) : checksum_(checksum) {
  if (rows > 0) bounds_ = {first_row, first_row + rows};
}

void RowRanges::merge(const RowRanges& other) {
  std::vector<std::pair<int64_t, int64_t>> runs;
  for (const auto* bounds : {&std::as_const(bounds_), &other.bounds_}) {
    for (size_t i = 0; i < bounds->size(); i += 2)
      runs.emplace_back((*bounds)[i], (*bounds)[i + 1]);
  }
  std::sort(runs.begin(), runs.end());
  std::vector<int64_t> merged;
  for (const auto& [begin, end] : runs) {
    if (merged.empty() || begin > merged.back()) {
      merged.insert(merged.end(), {begin, end});
    } else if (begin == merged.back()) {
      merged.back() = end;
    } else {
      fail(Fault::kData, "row ", begin,
           " was scanned twice: shards overlap, or one was merged twice");
    }
  }
  bounds_ = std::move(merged);
  checksum_ += other.checksum_;
}

void RowRanges::require_same(const RowRanges& first_pass) const {
  if (rows() != first_pass.rows()) {
    fail(Fault::kData, "the source changed between passes, or part of it was lost: it gave ",
         first_pass.rows(), " rows and then ", rows());
  }
  if (bounds_ != first_pass.bounds_ || checksum_ != first_pass.checksum_) {
    fail(Fault::kData, "the source changed between passes: its rows differ in values or order");
  }
}

void RowRanges::validate() const {
  require_intact(bounds_.size() % 2 == 0 && (bounds_.empty() || bounds_.front() >= 0) &&
                 std::adjacent_find(bounds_.begin(), bounds_.end(), std::greater_equal<>()) ==
                     bounds_.end());
}

int64_t RowRanges::rows() const {
  int64_t rows = 0;
  for (size_t i = 0; i < bounds_.size(); i += 2) rows += bounds_[i + 1] - bounds_[i];
  return rows;
}

int64_t RowRanges::row_at(int64_t position) const {
  for (size_t i = 0; i < bounds_.size(); i += 2) {
    const int64_t length = bounds_[i + 1] - bounds_[i];
    if (position < length) return bounds_[i] + position;
    position -= length;
  }
  fail(Fault::kInternal, "a position lies beyond the last row");
}

}  // namespace blb
