#include "estimators/groups/shared_passes.h"

#include <list>

#include "platform/coroutine.h"

namespace blb {
namespace {

// Each holds a thread. More groups than this take more passes.
constexpr size_t kMostWaitingJobs = 2048;

// Takes one job after another, until one has to wait.
struct Worker {
  uword group = 0;
  std::shared_ptr<const Pass> asked;
  Totals answer;
  std::optional<Coroutine> jobs;
};

}  // namespace

void share_passes(const FullData& data, const std::string& extra, const std::vector<int64_t>& rows,
                  const std::function<void(uword, const Reducer&)>& job) {
  uword next = 0;
  const auto work = [&](Worker& worker, Coroutine& self) {
    const Reducer reduce{[&](std::shared_ptr<const Pass> pass) {
      worker.asked = std::move(pass);
      self.pause();
      return std::move(worker.answer);
    }};
    while (next < rows.size()) {
      worker.group = next++;
      if (rows[worker.group] > 0) job(worker.group, reduce);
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
      if (worker.jobs->resume()) waiting.pop_back();
    }
    GroupPass pass;
    pass.extra = extra;
    pass.passes.resize(rows.size());
    double gathered = 0;
    for (const Worker& worker : waiting) {
      const double more =
          worker.asked->gathered_values(data.schema) * static_cast<double>(rows[worker.group]);
      if (gathered > 0 && gathered + more > kMostGatheredValues) continue;
      gathered += more;
      pass.passes[worker.group] = worker.asked;
    }
    Totals totals = waiting.empty() ? Totals() : data.reduce(pass);
    waiting.remove_if([&](Worker& worker) {
      if (!pass.passes[worker.group]) return false;
      worker.answer = std::move(totals.part(worker.group));
      return worker.jobs.value().resume();
    });
  }
}

}  // namespace blb
