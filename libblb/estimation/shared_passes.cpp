#include "estimation/shared_passes.h"

#include <list>

#include "platform/coroutine.h"

namespace blb {
namespace {

// Each holds a thread. More jobs than this take more passes.
constexpr size_t kMostWaitingJobs = 2048;

// Takes one job after another, until one has to wait.
struct Worker {
  // Returns whether no job is left. A source may be read only on the thread that called the
  // library, so that runs the job's errands.
  bool resume() {
    while (!jobs.value().resume()) {
      if (!errand) return false;
      std::exchange(errand, nullptr)();
    }
    return true;
  }

  uword job = 0;
  std::shared_ptr<const Pass> asked;
  Totals answer;
  std::function<void()> errand;
  std::optional<Coroutine> jobs;
};

}  // namespace

void share_passes(const FullData& data, const std::vector<int64_t>& rows,
                  const std::function<Totals(Passes)>& together,
                  const std::function<void(uword, const SharedData&)>& job) {
  uword next = 0;
  const auto work = [&](Worker& worker, Coroutine& self) {
    SharedData shared;
    shared.reduce.run = [&](std::shared_ptr<const Pass> pass) {
      worker.asked = std::move(pass);
      self.pause();
      return std::move(worker.answer);
    };
    shared.pilot = [&](const SharedEstimator& estimator, int64_t size) {
      WarmStart found;
      worker.errand = [&] { found = data.pilot(estimator, size); };
      if (data.pilot) self.pause();
      worker.errand = nullptr;
      return found;
    };
    while (next < rows.size()) {
      worker.job = next++;
      if (rows[worker.job] > 0) job(worker.job, shared);
    }
  };
  std::list<Worker> waiting;
  while (next < rows.size() || !waiting.empty()) {
    while (next < rows.size() && waiting.size() < kMostWaitingJobs) {
      Worker& worker = waiting.emplace_back();
      try {
        worker.jobs.emplace([&work, &worker](Coroutine& self) { work(worker, self); });
      } catch (const std::system_error&) {
        // The system has no more threads to give, and fewer do the same work.
        waiting.pop_back();
        if (waiting.empty()) throw;
        break;
      }
      if (worker.resume()) waiting.pop_back();
    }
    Passes passes(rows.size());
    double gathered = 0;
    for (const Worker& worker : waiting) {
      const double more =
          worker.asked->gathered_values(data.schema) * static_cast<double>(rows[worker.job]);
      if (gathered > 0 && gathered + more > kMostGatheredValues) continue;
      gathered += more;
      passes[worker.job] = worker.asked;
    }
    Totals totals = waiting.empty() ? Totals() : together(passes);
    waiting.remove_if([&](Worker& worker) {
      if (!passes[worker.job]) return false;
      worker.answer = std::move(totals.part(worker.job));
      return worker.resume();
    });
  }
}

}  // namespace blb
