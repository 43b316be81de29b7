#include "failing_heap.h"

#include <atomic>
#include <cerrno>
#include <cstdlib>
#include <new>

namespace failing_heap {
namespace {

std::atomic<int64_t> allocations{0};
std::atomic<int64_t> first_failure{INT64_MAX};
std::atomic<bool> failures_last{false};

bool refuses() {
  const int64_t number = ++allocations;
  return number == first_failure || (number > first_failure && failures_last);
}

}  // namespace

void arm(int64_t nth, bool lasting) {
  allocations = 0;
  failures_last = lasting;
  first_failure = nth;
}

bool disarm() { return allocations >= first_failure.exchange(INT64_MAX); }

}  // namespace failing_heap

// A sanitizer brings its own of each form, so none is left to the standard library's forwarding.
void* operator new(size_t size, const std::nothrow_t&) noexcept {
  return failing_heap::refuses() ? nullptr : std::malloc(size == 0 ? 1 : size);
}

void* operator new(size_t size) {
  void* memory = operator new(size, std::nothrow);
  if (memory == nullptr) throw std::bad_alloc();
  return memory;
}

void* operator new[](size_t size) { return operator new(size); }
void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, size_t) noexcept { std::free(memory); }
void operator delete[](void* memory) noexcept { std::free(memory); }
void operator delete[](void* memory, size_t) noexcept { std::free(memory); }

#if !defined(_WIN32)
// Armadillo's allocator under a sanitizer.
// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name)
extern "C" int posix_memalign(void** memory, size_t alignment, size_t size) noexcept {
  if (failing_heap::refuses()) return ENOMEM;
  *memory = std::aligned_alloc(alignment, (size + alignment - 1) / alignment * alignment);
  return *memory == nullptr ? ENOMEM : 0;
}
#endif
