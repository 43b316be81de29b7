// A chunk source with a thread that makes the next chunks while the library reads this one.
#ifndef BLB_TESTS_BENCHMARKS_ROWS_ON_DEMAND_H
#define BLB_TESTS_BENCHMARKS_ROWS_ON_DEMAND_H

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <future>
#include <thread>
#include <vector>

#include "simulated_rows.h"

namespace benchmark {

// Few enough to stay in the processor's cache.
constexpr int64_t kChunkRows = 64;

class RowsOnDemand {
 public:
  RowsOnDemand(int64_t rows, int64_t columns, uint64_t seed) : rows_(rows) {
    for (int64_t i = 0; i < kBuffers; ++i) buffers_.emplace_back(columns, seed);
  }
  RowsOnDemand(const RowsOnDemand&) = delete;
  RowsOnDemand& operator=(const RowsOnDemand&) = delete;
  ~RowsOnDemand() { stopping_ = true; }

  static int next(void* user, int64_t index, const blb_table** chunk) try {
    *chunk = static_cast<RowsOnDemand*>(user)->chunk(index);
    return 0;
  } catch (const std::exception& error) {
    return blb_fail(error.what());
  }

 private:
  static constexpr int64_t kBuffers = 3;

  const blb_table* chunk(int64_t index) {
    reading_ = index;
    if (index == 0) {
      made_ = 0;
      maker_ = std::async(std::launch::async, [this] { make_all(); });
    }
    // Both threads spin, since a chunk takes less time than waking a processor can.
    while (made_ <= index) {
      if (maker_.wait_for(std::chrono::seconds(0)) == std::future_status::ready && made_ <= index) {
        maker_.get();
        return nullptr;
      }
      std::this_thread::yield();
    }
    return tables_.at(index % kBuffers);
  }

  void make_all() {
    for (int64_t index = 0; index * kChunkRows < rows_; made_ = ++index) {
      while (index >= reading_ + kBuffers) {
        if (stopping_) return;
        std::this_thread::yield();
      }
      const int64_t first = index * kChunkRows;
      tables_.at(index % kBuffers) =
          buffers_[index % kBuffers].make(first, std::min(kChunkRows, rows_ - first)).get();
    }
  }

  int64_t rows_;
  std::vector<SimulatedRows> buffers_;
  std::array<const blb_table*, kBuffers> tables_{};
  std::atomic<int64_t> made_{0};
  std::atomic<int64_t> reading_{0};
  std::atomic<bool> stopping_{false};
  std::future<void> maker_;  // last, so that its thread ends first
};

}  // namespace benchmark

#endif
