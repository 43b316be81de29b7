// The border between C and C++: exceptions become statuses, and callbacks' statuses exceptions.
#pragma once

#include <memory>

#include "blb.h"
#include "platform/blas_threads.h"
#include "support/error.h"

namespace blb::capi {

// Records the exception being handled as this thread's last error.
blb_status report_exception() noexcept;
void forget_error() noexcept;
[[noreturn]] void fail_callback(const char* who, int status);

template <class Action>
blb_status guarded(const Action& action) noexcept {
  try {
    action();
    return BLB_OK;
  } catch (...) {
    return report_exception();
  }
}

template <class Pointer>
Pointer present(Pointer pointer, const char* name) {
  if (pointer == nullptr) fail(Fault::kArgument, name, " is NULL");
  return pointer;
}

// Hands the caller a new handle around what `make` returns.
template <class Handle, class Make>
blb_status create(Handle** out, const char* name, const Make& make) noexcept {
  return guarded([&] {
    *present(out, name) = nullptr;
    *out = new Handle{make()};  // NOLINT(bugprone-unhandled-exception-at-new): guarded() handles it
  });
}

// Calls one of the caller's `int` functions.
template <class Call>
void call_back(const char* who, const Call& call) {
  const BlasPause pause;
  forget_error();
  const int status = call();
  if (status != 0) fail_callback(who, status);
}

}  // namespace blb::capi
