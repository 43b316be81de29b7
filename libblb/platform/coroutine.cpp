#include "platform/coroutine.h"

#include "platform/blas_threads.h"
#include "support/error.h"

namespace blb {

Coroutine::Coroutine(std::function<void(Coroutine&)> body)
    : thread_([this, body = std::move(body)] {
        await_turn(true);
        try {
          const SingleThreadedBlas blas;
          if (!abandoned_) body(*this);
        } catch (...) {
          error_ = std::current_exception();
        }
        ended_ = true;
        give_turn(false);
      }) {}

Coroutine::~Coroutine() {
  abandoned_ = true;
  give_turn(true);
  const BlasPause waiting;
  thread_.join();
}

void Coroutine::give_turn(bool to_body) {
  const std::lock_guard<std::mutex> lock(mutex_);
  in_body_ = to_body;
  changed_.notify_one();
}

void Coroutine::await_turn(bool of_body) {
  const BlasPause waiting;
  std::unique_lock<std::mutex> lock(mutex_);
  changed_.wait(lock, [&] { return in_body_ == of_body; });
}

bool Coroutine::resume() {
  give_turn(true);
  await_turn(false);
  if (error_) std::rethrow_exception(error_);
  return ended_;
}

void Coroutine::pause() {
  give_turn(false);
  await_turn(true);
  if (abandoned_) fail(Fault::kCancelled, "the run was cancelled");
}

}  // namespace blb
