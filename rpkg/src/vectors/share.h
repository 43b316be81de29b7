// Shares a scan of some vectors among threads.
#ifndef BLB_R_SHARE_H
#define BLB_R_SHARE_H

#include <algorithm>
#include <atomic>
#include <future>
#include <vector>

// Calls `scan(i)`, which may not use R, for `count` vectors of so many `values` in all. A scan is
// bound by memory, so where `threads` is 0, two get most of what there is to get.
template <class Scan>
void share_vectors(size_t count, size_t values, int threads, const Scan& scan) {
  constexpr size_t kValuesForAThread = size_t{1} << 20;
  std::atomic<size_t> next{0};
  const auto work = [&] {
    for (size_t i = next++; i < count; i = next++) scan(i);
  };
  const size_t workers = std::min<size_t>(threads == 0 ? 2 : threads, values / kValuesForAThread);
  std::vector<std::future<void>> helpers;
  for (size_t i = 1; i < workers; ++i) helpers.push_back(std::async(std::launch::async, work));
  work();
  for (auto& helper : helpers) helper.get();
}

#endif  // BLB_R_SHARE_H
