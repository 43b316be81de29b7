#pragma once

#include <cstdlib>
#include <optional>

#include "platform/blas_threads.h"
#include "platform/processors.h"
#include "support/monitor.h"

namespace blb {

// What the caller lets one call into the library use.
struct Resources {
  std::optional<int> threads;  // empty for all that this process may use
  double memory_limit = 0x1p32;
  Hooks hooks;
};

// What one call into the library may use of this machine.
struct Context {
  explicit Context(const Resources& given)
      : threads(given.threads ? *given.threads : usable_processors()),
        memory_limit(given.memory_limit),
        monitor(with_environment(given.hooks)) {
    if (!blas_is_thread_safe()) threads = 1;
  }

  int threads;
  double memory_limit;
  Monitor monitor;
  Timings timings;
  SingleThreadedBlas blas;

 private:
  static Hooks with_environment(Hooks hooks) {
    const char* off = std::getenv("BLB_SHORTCUTS_OFF");
    if (off != nullptr) hooks.shortcuts.off |= shortcuts_named(off);
    return hooks;
  }
};

}  // namespace blb
