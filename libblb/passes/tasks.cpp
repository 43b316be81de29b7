#include "passes/tasks.h"

#include <mutex>

#include "platform/parallel.h"
#include "resampling/resampler.h"

namespace blb {
namespace {

// The share of the memory limit that the working copies of subsets may take together.
constexpr double kWorkingShare = 0.125;

std::vector<std::vector<uint64_t>> cut_keys(const Draw& draw, const Sample& sample) {
  std::vector<std::vector<uint64_t>> cuts = unit_keys(draw.rule, 0, sample);
  for (size_t h = 0; h < cuts.size(); ++h) {
    std::vector<uint64_t>& keys = cuts[h];
    std::sort(keys.begin(), keys.end());
    const auto each = static_cast<size_t>(draw.rule.strata[h].take / draw.parts);
    require_intact(each > 0);
    for (size_t k = 0; k < static_cast<size_t>(draw.parts); ++k) keys[k] = keys[(k + 1) * each - 1];
    keys.resize(static_cast<size_t>(draw.parts));
  }
  return cuts;
}

class TaskRunner {
 public:
  TaskRunner(const Plan& plan, const Estimator& estimator, const Table* table, Context& context)
      : estimator_(estimator),
        schema_(plan.shape.value().schema),
        draw_(plan.draw.value()),
        table_(table),
        context_(context),
        concurrency_(estimator.traits().concurrency) {}

  TaskResult one(int64_t index, const Sample& sample, int threads) {
    TaskResult answer;
    answer.index = index;
    if (draw_.task == Task::kCuts) {
      answer.cuts = cut_keys(draw_, sample);
      return answer;
    }
    Stopwatch watch;
    const Subset subset = assemble_subset(draw_.rule, index, schema_, sample, table_);
    if (draw_.task == Task::kPilot) {
      answer.pilot = estimator_.fit_subset({subset, context_.monitor, false})->warm_start();
      return answer;
    }
    if (draw_.task == Task::kScreen) {
      answer.screened = screen_subset(*estimator_.fit_subset({subset, context_.monitor}), subset,
                                      draw_.resampling.r,
                                      stream_key(draw_.rule.seed, Purpose::kScreening, index));
      return answer;
    }
    return resample(resampler_for(subset), index, threads, watch);
  }

  std::vector<TaskResult> each(std::vector<Sample>& samples) {
    const double bytes = static_cast<double>(samples.front().members().size()) *
                         static_cast<double>(schema_.record_width() * sizeof(double));
    return run_parallel(bytes, [&](size_t k, int threads) {
      const Sample sample = std::move(samples[k]);
      return one(draw_.first + static_cast<int64_t>(k), sample, threads);
    });
  }

  // Every subset is the whole data, which need be fitted only once if threads can share the fit.
  std::vector<TaskResult> all_on(const Sample& sample) {
    Stopwatch preparation;
    const Subset whole = assemble_subset(draw_.rule, draw_.first, schema_, sample, table_);
    std::optional<Resampler> shared;
    if (shareable()) shared.emplace(estimator_, draw_, whole, context_.monitor);
    spent_.subsets += preparation.lap();
    return run_parallel(0, [&](size_t k, int threads) {
      Stopwatch watch;
      const int64_t index = draw_.first + static_cast<int64_t>(k);
      return shared ? resample(*shared, index, threads, watch)
                    : resample(resampler_for(whole), index, threads, watch);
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
  bool shareable() const { return concurrency_ == Concurrency::kResamples; }

  Resampler resampler_for(const Subset& subset) const {
    return {estimator_, draw_, subset, context_.monitor};
  }

  TaskResult resample(const Resampler& resampler, int64_t index, int threads, Stopwatch& watch) {
    const double preparing = watch.lap();
    double flops = 0;
    TaskResult answer{index, resampler.run(index, shareable() ? threads : 1, flops),
                      {},    {},
                      {},    resampler.probe(index)};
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
    const int threads = concurrency_ == Concurrency::kNone ? 1 : context_.threads;
    const double affordable = kWorkingShare * context_.memory_limit / (subset_bytes + 1);
    const int concurrent = static_cast<int>(std::clamp<double>(affordable, 1, threads));
    const size_t rest = shareable() ? count % static_cast<size_t>(concurrent) : 0;
    std::vector<TaskResult> answers(count);
    const auto run_range = [&](size_t begin, size_t end, int width) {
      parallel_for(end - begin, width, context_.monitor,
                   [&](size_t k) { answers[begin + k] = run(begin + k, threads / width); });
    };
    run_range(0, count - rest, concurrent);
    if (rest > 0) run_range(count - rest, count, static_cast<int>(rest));
    return answers;
  }

  const Estimator& estimator_;
  const Schema& schema_;
  const Draw& draw_;
  const Table* table_;
  Context& context_;
  Concurrency concurrency_;
  std::mutex recording_;
  Timings spent_;
};

}  // namespace

TaskResult run_task(const Plan& plan, const Estimator& estimator, int64_t index,
                    const Sample& sample, const Table* table, Context& context) {
  return TaskRunner(plan, estimator, table, context).one(index, sample, context.threads);
}

std::vector<TaskResult> run_tasks(const Plan& plan, std::vector<Sample> samples, const Table* table,
                                  Context& context) {
  Stopwatch watch;
  TaskRunner runner(plan, *plan.estimator, table, context);
  const bool whole = plan.draw.value().rule.scheme == Scheme::kWhole;
  std::vector<TaskResult> answers = whole ? runner.all_on(samples.front()) : runner.each(samples);
  runner.record_timings(watch.lap());
  return answers;
}

}  // namespace blb
