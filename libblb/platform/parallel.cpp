#include "platform/parallel.h"

#include <condition_variable>
#include <exception>
#include <mutex>
#include <vector>

#include "platform/blas_threads.h"
#include "support/error.h"

namespace blb {
namespace {

class Team {
 public:
  Team(size_t count, Monitor& monitor, const std::function<void(size_t)>& task)
      : count_(count), monitor_(monitor), task_(task) {}

  void run(size_t helpers) {
    std::vector<std::thread> threads;
    threads.reserve(helpers);
    try {
      while (threads.size() < helpers) threads.emplace_back([this] { help(); });
    } catch (const std::exception&) {
      // The system has no more threads to give, and fewer do the same work.
    }
    work();
    wait_for(threads.size());
    for (std::thread& thread : threads) thread.join();
    if (error_) std::rethrow_exception(error_);
  }

 private:
  void work() {
    for (size_t index = next_++; index < count_; index = next_++) {
      attempt(index, [&] {
        monitor_.check();
        task_(index);
      });
    }
  }

  void help() {
    const SingleThreadedBlas blas;
    work();
    const std::lock_guard<std::mutex> lock(mutex_);
    ++finished_;
    idle_.notify_one();
  }

  // Keeps polling meanwhile, so that a long task on another thread can be cancelled.
  void wait_for(size_t helpers) {
    std::unique_lock<std::mutex> lock(mutex_);
    while (!idle_.wait_for(lock, Monitor::kPollInterval, [&] { return finished_ == helpers; })) {
      lock.unlock();
      attempt(count_, [&] { monitor_.check(); });
      lock.lock();
    }
  }

  template <class Action>
  void attempt(size_t index, const Action& action) {
    try {
      action();
    } catch (const Error& error) {
      // Read before it is shared: ThreadSanitizer cannot see an exception's reference count.
      const Fault fault = error.fault();
      record(fault == Fault::kCancelled ? count_ : index);
      // Earlier tasks run on after bad data, so that the first bad row is the one reported.
      if (fault != Fault::kData) monitor_.stop();
    } catch (...) {
      record(index);
      monitor_.stop();
    }
  }

  void record(size_t rank) {
    next_ = count_;
    const std::lock_guard<std::mutex> lock(mutex_);
    if (error_ && error_rank_ <= rank) return;
    error_ = std::current_exception();
    error_rank_ = rank;
  }

  size_t count_;
  Monitor& monitor_;
  const std::function<void(size_t)>& task_;
  std::atomic<size_t> next_{0};
  std::mutex mutex_;
  std::condition_variable idle_;
  size_t finished_ = 0;
  std::exception_ptr error_;
  size_t error_rank_ = 0;
};

}  // namespace

void parallel_for(size_t count, int threads, Monitor& monitor,
                  const std::function<void(size_t)>& task) {
  if (count > 0) Team(count, monitor, task).run(std::min(count, static_cast<size_t>(threads)) - 1);
}

}  // namespace blb
