// Threads, and how many the machine allows.
#include <doctest/doctest.h>

#include <filesystem>
#include <fstream>

#include "platform/parallel.h"
#include "platform/processors.h"
#include "support/error.h"

using namespace blb;

TEST_CASE("every task runs once, on any number of threads") {
  for (const int threads : {1, 2, 7}) {
    Monitor monitor;
    std::vector<int> runs(100);
    parallel_for(runs.size(), threads, monitor, [&](size_t task) { ++runs[task]; });
    CHECK(runs == std::vector<int>(100, 1));
  }
}

TEST_CASE("of several bad tasks the first is reported") {
  Monitor monitor;
  const auto task = [](size_t index) {
    if (index == 3) std::this_thread::sleep_for(std::chrono::milliseconds(30));
    if (index >= 3) fail(Fault::kData, "task ", index);
  };
  CHECK_THROWS_WITH(parallel_for(20, 4, monitor, task), "task 3");
}

#if defined(__linux__)
TEST_CASE("a container's quota is the tightest of its groups'") {
  namespace fs = std::filesystem;
  std::string root = fs::temp_directory_path() / "blb-groups-XXXXXX";
  REQUIRE(mkdtemp(root.data()) != nullptr);
  const auto write = [&](const std::string& file, const std::string& text) {
    fs::create_directories(fs::path(root + file).parent_path());
    std::ofstream(root + file) << text << "\n";
  };
  const auto limit = [&](const std::string& group, const char* microseconds) {
    write(group + "/cpu.cfs_quota_us", microseconds);
    write(group + "/cpu.cfs_period_us", "100000");
  };
  CHECK(std::isinf(processor_quota(root)));

  SUBCASE("version 2") {
    write("/mountinfo", "30 23 0:26 / " + root + "/all rw shared:4 - cgroup2 cgroup2 rw");
    write("/cgroup", "0::/pod/job");
    write("/all/pod/job/cpu.max", "max 100000");
    write("/all/pod/cpu.max", "250000 100000");
  }
  SUBCASE("version 1") {
    write("/mountinfo", "31 23 0:27 / " + root + "/set rw - cgroup cgroup rw,cpuset\n" +
                            "32 23 0:28 / " + root + "/time rw - cgroup cgroup rw,cpu,cpuacct");
    write("/cgroup", "5:cpuset:/other\n4:cpu,cpuacct:/pod/job/step\n0::/");
    limit("/time", "-1");
    limit("/time/other", "100000");
    limit("/time/pod", "400000");
    limit("/time/pod/job", "250000");
    limit("/time/pod/job/step", "-1");
  }
  SUBCASE("version 1, with only the container's part mounted") {
    write("/mountinfo", "32 23 0:28 /docker/a1 " + root + "/time ro - cgroup cgroup rw,cpu");
    write("/cgroup", "4:cpu:/docker/a1/job");
    limit("/time", "400000");
    limit("/time/job", "250000");
  }
  CHECK(processor_quota(root) == 2.5);
  fs::remove_all(root);
}
#endif
