#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <functional>
#include <string>
#include <thread>

#include "support/shortcuts.h"

namespace blb {

enum class Stage : uint8_t { kScan, kResample };

struct Hooks {
  std::function<bool()> cancelled;
  std::function<void(Stage, int64_t done, int64_t total)> progress;
  std::function<void(const std::string&)> announce;
  Shortcuts shortcuts;
};

// Carries cancellation to every thread of a run, and progress back. Any thread may call check()
// and advance(); the hooks run only on the thread that made the monitor.
class Monitor {
 public:
  static constexpr std::chrono::milliseconds kPollInterval{20};  // too short to notice

  explicit Monitor(Hooks hooks = {}) : hooks_(std::move(hooks)) {}

  // Throws Fault::kCancelled once the run is stopping.
  void check();
  const Shortcuts& shortcuts() const { return hooks_.shortcuts; }
  void stop() { stopping_ = true; }
  void advance(int64_t steps) { done_ += steps; }
  void report(Stage stage, int64_t done, int64_t total);

 private:
  Hooks hooks_;
  std::thread::id owner_ = std::this_thread::get_id();
  std::chrono::steady_clock::time_point next_poll_;
  std::atomic<bool> stopping_{false};
  std::atomic<int64_t> done_{0};
  int64_t total_ = 0;
  Stage stage_ = Stage::kScan;
};

struct Timings {
  double estimate = 0;
  double draw = 0;
  double subsets = 0;
  double replicates = 0;
  double flops = 0;
};

class Stopwatch {
 public:
  // Seconds since the last lap.
  double lap() {
    const auto previous = start_;
    start_ = std::chrono::steady_clock::now();
    return std::chrono::duration<double>(start_ - previous).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace blb
