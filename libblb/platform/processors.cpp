#include "platform/processors.h"

#include <algorithm>
#include <fstream>
#include <sstream>
#include <thread>

#include "support/numeric.h"

#if defined(__linux__)
#include <sched.h>
#endif

namespace blb {
namespace {

// An absent file, "max" and -1 all mean that there is no limit.
double quota_of_folder(const std::string& folder) {
  double quota = 0;
  double period = 0;
  if (!(std::ifstream(folder + "/cpu.max") >> quota >> period)) {
    std::ifstream(folder + "/cpu.cfs_quota_us") >> quota;
    std::ifstream(folder + "/cpu.cfs_period_us") >> period;
  }
  return quota > 0 && period > 0 ? quota / period : kInfinity;
}

double tightest_quota(const std::string& mount_point, std::string group) {
  double quota = quota_of_folder(mount_point);
  for (size_t end = group.size(); end != 0 && end != std::string::npos; end = group.rfind('/')) {
    group.resize(end);
    quota = std::min(quota, quota_of_folder(mount_point + group));
  }
  return quota;
}

bool lists_cpu(const std::string& list) {
  return ("," + list + ",").find(",cpu,") != std::string::npos;
}

// Lines are "id:controllers:group". Version 2 has one hierarchy, which names no controllers.
std::string own_control_group(const std::string& process, bool version_2) {
  std::ifstream groups(process + "/cgroup");
  std::string id;
  std::string controllers;
  std::string group;
  while (std::getline(std::getline(std::getline(groups, id, ':'), controllers, ':'), group)) {
    if (version_2 ? controllers.empty() : lists_cpu(controllers)) return group;
  }
  return "";
}

}  // namespace

double processor_quota(const std::string& process) {
  double quota = kInfinity;
  std::ifstream mounts(process + "/mountinfo");
  for (std::string line; std::getline(mounts, line);) {
    const size_t type_at = line.find(" - cgroup");
    if (type_at == std::string::npos) continue;
    std::string unused;
    std::string top;
    std::string mount_point;
    std::string type;
    std::string options;
    std::istringstream(line) >> unused >> unused >> unused >> top >> mount_point;
    std::istringstream(line.substr(type_at)) >> unused >> type >> unused >> options;
    const bool version_2 = type == "cgroup2";
    if (!version_2 && !lists_cpu(options)) continue;
    std::string group = own_control_group(process, version_2);
    // A container mounts only its own part of the hierarchy, from `top` down.
    if (top != "/" && group.rfind(top, 0) == 0) group.erase(0, top.size());
    quota = std::min(quota, tightest_quota(mount_point, group));
  }
  return quota;
}

int usable_processors() {
  double count = std::thread::hardware_concurrency();
#if defined(__linux__)
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) count = CPU_COUNT(&allowed);
#endif
  count = std::min(count, std::ceil(processor_quota("/proc/self")));
  return std::max(1, static_cast<int>(count));
}

}  // namespace blb
