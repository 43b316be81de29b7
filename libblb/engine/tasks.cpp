#include "engine/tasks.h"

#include <mutex>

#include "engine/parallel.h"
#include "engine/resampler.h"
#include "estimators/glm/resamples/subset_fit.h"

namespace blb {
namespace {

// The share of the memory limit that the working copies of subsets may take together.
constexpr double kWorkingShare = 0.125;

std::vector<std::vector<uint64_t>> cut_keys(const Draw& draw, const Sample& sample) {
  std::vector<std::vector<uint64_t>> cuts = unit_keys(draw.design, 0, sample);
  for (size_t h = 0; h < cuts.size(); ++h) {
    std::vector<uint64_t>& keys = cuts[h];
    std::sort(keys.begin(), keys.end());
    const auto each = static_cast<size_t>(draw.design.strata[h].take / draw.parts);
    require_intact(each > 0);
    for (size_t k = 0; k < static_cast<size_t>(draw.parts); ++k) keys[k] = keys[(k + 1) * each - 1];
    keys.resize(static_cast<size_t>(draw.parts));
  }
  return cuts;
}

class TaskRunner {
 public:
  TaskRunner(const Plan& plan, const Table* table, const Callback& callback, Context& context)
      : spec_(plan.spec),
        schema_(plan.shape.value().schema),
        draw_(plan.draw.value()),
        table_(table),
        callback_(callback),
        context_(context),
        stateful_(std::holds_alternative<CallbackSpec>(plan.spec)) {}

  TaskResult one(int64_t index, const Sample& sample, int threads) {
    TaskResult answer;
    answer.index = index;
    if (draw_.task == Task::kCuts) {
      answer.cuts = cut_keys(draw_, sample);
      return answer;
    }
    Stopwatch watch;
    const Subset subset = assemble_subset(draw_.design, index, schema_, sample, table_);
    if (draw_.task == Task::kPilot) {
      require_intact(std::holds_alternative<GlmSpec>(spec_));
      answer.pilot = fit_pilot(std::get<GlmSpec>(spec_),
                               {subset, draw_.starting_point, context_.monitor, false});
      return answer;
    }
    return resample(bind(subset), index, threads, watch);
  }

  std::vector<TaskResult> each(std::vector<Sample>& samples) {
    const double bytes = static_cast<double>(samples.front().members().size()) *
                         static_cast<double>(schema_.record_width() * sizeof(double));
    return run_parallel(bytes, [&](size_t k, int threads) {
      const Sample sample = std::move(samples[k]);
      return one(draw_.first + static_cast<int64_t>(k), sample, threads);
    });
  }

  // Every subset is the whole data, which a built-in estimator need fit only once.
  std::vector<TaskResult> all_on(const Sample& sample) {
    Stopwatch preparation;
    const Subset whole = assemble_subset(draw_.design, draw_.first, schema_, sample, table_);
    std::optional<Resampler> shared;
    if (!stateful_) shared.emplace(spec_, draw_, callback_, whole, context_.monitor);
    spent_.subsets += preparation.lap();
    return run_parallel(0, [&](size_t k, int threads) {
      Stopwatch watch;
      const int64_t index = draw_.first + static_cast<int64_t>(k);
      return shared ? resample(*shared, index, threads, watch)
                    : resample(bind(whole), index, threads, watch);
    });
  }

  // Shares out the time on the clock as the threads spent theirs.
  void record_timings(double seconds) const {
    const double busy = spent_.subsets + spent_.replicates;
    if (busy <= 0) return;
    context_.timings.subsets += seconds * spent_.subsets / busy;
    context_.timings.replicates += seconds * spent_.replicates / busy;
    context_.timings.flops += spent_.flops;
  }

 private:
  Resampler bind(const Subset& subset) const {
    return {spec_, draw_, callback_, subset, context_.monitor};
  }

  TaskResult resample(const Resampler& resampler, int64_t index, int threads, Stopwatch& watch) {
    const double preparing = watch.lap();
    double flops = 0;
    TaskResult answer{index, resampler.run(index, stateful_ ? 1 : threads, flops), {}, {}};
    const std::lock_guard<std::mutex> lock(recording_);
    spent_.subsets += preparing;
    spent_.replicates += watch.lap();
    spent_.flops += flops;
    return answer;
  }

  // A thread for each subset while there are enough of them; the rest share out their resamples.
  template <class Run>
  std::vector<TaskResult> run_parallel(double subset_bytes, const Run& run) {
    const auto count = static_cast<size_t>(draw_.count);
    const int threads = callback_.calling_thread_only ? 1 : context_.threads;
    const double affordable = kWorkingShare * context_.memory_limit / (subset_bytes + 1);
    const int concurrent = static_cast<int>(std::clamp<double>(affordable, 1, threads));
    const size_t rest = stateful_ ? 0 : count % static_cast<size_t>(concurrent);
    std::vector<TaskResult> answers(count);
    const auto run_range = [&](size_t begin, size_t end, int width) {
      parallel_for(end - begin, width, context_.monitor,
                   [&](size_t k) { answers[begin + k] = run(begin + k, threads / width); });
    };
    run_range(0, count - rest, concurrent);
    if (rest > 0) run_range(count - rest, count, static_cast<int>(rest));
    return answers;
  }

  const EstimatorSpec& spec_;
  const Schema& schema_;
  const Draw& draw_;
  const Table* table_;
  const Callback& callback_;
  Context& context_;
  bool stateful_;  // one thread at a time may use a subset
  std::mutex recording_;
  Timings spent_;
};

}  // namespace

TaskResult run_task(const Plan& plan, int64_t index, const Sample& sample, const Table* table,
                    const Callback& callback, Context& context) {
  return TaskRunner(plan, table, callback, context).one(index, sample, context.threads);
}

std::vector<TaskResult> run_tasks(const Plan& plan, std::vector<Sample> samples, const Table* table,
                                  const Callback& callback, Context& context) {
  Stopwatch watch;
  TaskRunner runner(plan, table, callback, context);
  const bool whole = plan.draw.value().design.scheme == Scheme::kWhole;
  std::vector<TaskResult> answers = whole ? runner.all_on(samples.front()) : runner.each(samples);
  runner.record_timings(watch.lap());
  return answers;
}

}  // namespace blb
