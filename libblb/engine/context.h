#pragma once

#include <cstdlib>

#include "engine/blas_threads.h"
#include "engine/options.h"
#include "engine/processors.h"
#include "quality/result.h"

namespace blb {

// What one call into the library may use of this machine.
struct Context {
  explicit Context(const Options& options)
      : threads(options.threads ? *options.threads : usable_processors()),
        memory_limit(options.memory_limit),
        monitor(with_environment(options.hooks)) {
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
