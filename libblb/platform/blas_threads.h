#pragma once

namespace blb {

// False for a serial OpenBLAS built without locking, whose callers share its buffers.
bool blas_is_thread_safe();

// Every thread that calls the BLAS holds one of these. The BLAS then starts no threads: blb's own
// fill the cores, and a threaded product's rounding depends on the thread count. Holders take
// turns at a BLAS that is not thread-safe.
class SingleThreadedBlas {
 public:
  SingleThreadedBlas();
  ~SingleThreadedBlas();
  SingleThreadedBlas(const SingleThreadedBlas&) = delete;
  SingleThreadedBlas& operator=(const SingleThreadedBlas&) = delete;

 private:
  bool took_turn_;
  int openmp_threads_ = 1;
};

// Gives up this thread's turn while it waits for another, as a callback or a coroutine may.
class BlasPause {
 public:
  BlasPause();
  ~BlasPause();
  BlasPause(const BlasPause&) = delete;
  BlasPause& operator=(const BlasPause&) = delete;

 private:
  bool had_turn_;
};

}  // namespace blb
