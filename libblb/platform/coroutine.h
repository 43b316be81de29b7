#pragma once

#include <condition_variable>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>

namespace blb {

// A function that can pause, and go on later. It has a thread for its stack, but never runs at the
// same time as its caller.
class Coroutine {
 public:
  explicit Coroutine(std::function<void(Coroutine&)> body);
  Coroutine(const Coroutine&) = delete;
  Coroutine& operator=(const Coroutine&) = delete;
  // If the body is paused, pause() throws there, to end it.
  ~Coroutine();

  // Runs the body until it pauses or ends, and throws what it does. Returns whether it ended.
  bool resume();
  // For the body.
  void pause();

 private:
  void give_turn(bool to_body);
  void await_turn(bool of_body);

  std::mutex mutex_;
  std::condition_variable changed_;
  bool in_body_ = false;
  bool ended_ = false;
  bool abandoned_ = false;
  std::exception_ptr error_;
  std::thread thread_;
};

}  // namespace blb
