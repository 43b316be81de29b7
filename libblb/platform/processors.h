#pragma once

#include <string>

namespace blb {

// The processors that this process may run on, within its container's quota. At least 1.
int usable_processors();

// The processors' worth of time that a process's control groups and those above them allow;
// infinite if they set no limit. `process` is its folder in /proc.
double processor_quota(const std::string& process);

}  // namespace blb
