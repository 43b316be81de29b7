#include "run/dataset.h"

#include "run/one_pass.h"

namespace blb {
namespace {

// Skipping the estimate is a way to save passes. Influence needs them too, unless it comes from the
// data alone, and no single pass was promised.
bool affords_influence(const Source& source, const Options& options, const Traits& offered) {
  const bool cheap =
      !std::holds_alternative<ChunkReader>(source) || options.sampling == Sampling::kInfluence;
  return options.wants_influence(offered) &&
         (!options.skip_estimate || (!offered.full_fit && cheap));
}

bool suits_one_pass(const Options& options) {
  return options.method == Method::kBlb && !options.block && !options.search_b &&
         options.sampling != Sampling::kDisjoint;
}

CountLaw choose_law(const Options& options, const vec& strata, const Traits& offered) {
  if (options.block) return CountLaw::kStationary;
  if (options.poisson_counts) return CountLaw::kPoisson;
  if (strata.n_elem < 2 || std::none_of(strata.begin(), strata.end(), is_small_stratum)) {
    return CountLaw::kMultinomial;
  }
  return offered.whole_counts ? CountLaw::kBootknife : CountLaw::kRaoWu;
}

template <class Reply>
Reply ask(const Dispatcher& dispatch, const Plan& plan, Reply empty) {
  Message question = Message::of(plan);
  const uint64_t id = question.plan_id;
  return std::get<Reply>(dispatch(std::move(question), {id, std::move(empty)}).body);
}

}  // namespace

void check_weights(const Schema& schema, const WeightSums& weights, bool frequencies) {
  if (!frequencies) return;
  const std::string name = schema.name(Role::kWeight);
  if (weights.fractional) {
    fail(Fault::kData, "column '", name, "' has the value ", *weights.fractional,
         ", but with freq the weights count observations, and must be whole numbers");
  }
  if (weights.total > static_cast<double>(kMaxRows)) {
    fail(Fault::kLimit, "column '", name, "' counts ", weights.total,
         " observations; the limit is 2^53");
  }
}

Dataset::Dataset(const Source& source, SharedEstimator estimator, const Options& options,
                 Context& context, Way way)
    : source_(source),
      estimator_(std::move(estimator)),
      context_(context),
      by_influence_(affords_influence(source, options, estimator_->traits())),
      estimating_(by_influence_ || (options.estimating() && estimator_->traits().full_fit)) {
  context.monitor.report(Stage::kScan, 0, 0);
  Plan plan{estimator_, {}, estimator_->first_pass(estimating_, context.monitor.shortcuts()), {}};
  if (std::holds_alternative<Dispatcher>(source)) plan.numbering.emplace();
  const auto* chunks = std::get_if<ChunkReader>(&source);
  if (chunks != nullptr && !estimating_ && suits_one_pass(options)) {
    first_ = draw_in_first_pass(plan, *chunks, options, context);
    count_pass();
  } else {
    first_ = scan(plan);
  }
  if (!first_.schema) fail(Fault::kData, "the data have no rows");
  const bool fewer =
      unit_counts().clusters().entries().size() < unit_counts().crossed_clusters().size();
  if (first_.schema->two_way && fewer == (way == Way::kMany)) {
    plan.swapped = swapped_ = true;
    first_ = scan(plan);
  }
  if (plan.numbering) {
    const Numbering& numbering = numbering_.emplace(std::exchange(first_.appearances, {}));
    const auto of = [&](Numbering::Kind kind) {
      return [&, kind](int64_t label) { return numbering.number(kind, label); };
    };
    first_.unit_counts.relabel(of(swapped_ ? Numbering::kCrossed : Numbering::kClusters),
                               of(swapped_ ? Numbering::kClusters : Numbering::kCrossed),
                               of(Numbering::kStrata));
  }
  first_.unit_counts.finish();
  shape_ = {*first_.schema, first_.ranges};
  const bool frequencies = options.frequencies.value_or(false) && schema().has(Role::kWeight);
  check_weights(schema(), unit_counts().weights(), frequencies);
  // A cluster is resampled whole, whatever its rows count.
  counted_ = frequencies && !schema().clustered;
  law_ = choose_law(options, resampled(), estimator_->traits());
  by_influence_ = by_influence_ && !schema().has(Role::kProbability);
  if (units() < 2 && !counted_) {
    fail(Fault::kData, "the data have only one ", rows() > 1 ? "cluster" : "row",
         ", but the bootstrap needs at least 2");
  }
  unit_rows_ = static_cast<double>(rows()) / static_cast<double>(units());
}

const Table* Dataset::table() const {
  const auto* table = std::get_if<const Table*>(&source_);
  return table != nullptr ? *table : nullptr;
}

double Dataset::bytes_of(double count) const {
  return count * unit_rows_ * Sample::bytes_for(schema());
}

void Dataset::count_pass() {
  ++passes_;
  if (!resampling_) context_.monitor.report(Stage::kScan, passes_, 0);
}

Scan Dataset::scan(const Plan& plan) {
  Scan found = empty_scan(plan);
  if (table() != nullptr) {
    scan_table(plan, *table(), 0, Residence::kInMemory, context_, found);
  } else if (const auto* chunks = std::get_if<ChunkReader>(&source_)) {
    found = scan_chunks(plan, *chunks, 0, context_);
  } else {
    found = ask(std::get<Dispatcher>(source_), plan, std::move(found));
  }
  if (plan.shape) found.ranges.require_same(plan.shape->ranges);
  count_pass();
  return found;
}

Totals Dataset::reduce(std::shared_ptr<const Pass> pass) {
  return scan({estimator_, shape_, std::move(pass), {}, swapped_, numbering_}).totals;
}

std::vector<TaskResult> Dataset::dispatch_batch(const Dispatcher& dispatch, const Plan& plan) {
  const Draw& draw = plan.draw.value();
  TaskResults answers = ask(dispatch, plan, TaskResults());
  count_pass();
  if (static_cast<int64_t>(answers.size()) != draw.count) {
    fail(Fault::kData, "only ", answers.size(), " of ", draw.count,
         " subsets came back: a worker or its answer was lost");
  }
  answers.sort([](const TaskResult& a, const TaskResult& b) { return a.index < b.index; });
  const uword entries = plan.estimator->entry_names(schema()).size();
  std::vector<TaskResult> in_order;
  for (TaskResult& answer : answers) {
    require_intact(answer.index == draw.first + static_cast<int64_t>(in_order.size()));
    if (draw.task == Task::kResample) answer.result.validate(entries);
    for (const vec* probe :
         {&answer.probes.roughness, &answer.probes.unlike_copies, &answer.probes.lone_units}) {
      require_intact(probe->is_empty() || probe->n_elem == entries);
    }
    context_.monitor.advance(static_cast<int64_t>(answer.result.deviations.n_rows));
    in_order.push_back(std::move(answer));
  }
  return in_order;
}

std::vector<TaskResult> Dataset::run_batch(const Plan& plan) {
  if (!plan.draw.value().rule.draws_rows()) {
    return run_tasks(plan, empty_scan(plan).samples, nullptr, context_);
  }
  if (const auto* dispatch = std::get_if<Dispatcher>(&source_))
    return dispatch_batch(*dispatch, plan);
  Stopwatch watch;
  std::vector<Sample> samples = std::exchange(first_.samples, {});
  if (samples.empty()) samples = scan(plan).samples;
  if (plan.draw.value().task != Task::kPilot) context_.timings.draw += watch.lap();
  return run_tasks(plan, std::move(samples), table(), context_);
}

std::vector<TaskResult> Dataset::run(const SharedEstimator& estimator, Draw draw,
                                     double subset_units) {
  resampling_ = resampling_ || draw.task == Task::kResample;
  double bytes = bytes_of(subset_units);
  if (table() != nullptr) bytes *= sizeof(Member) / Sample::bytes_for(schema());
  const bool shared = draw.rule.scheme == Scheme::kWhole;
  const double fitting = shared ? kInfinity : std::max(1.0, context_.memory_limit / bytes);
  const int64_t end = draw.first + draw.count;
  std::vector<TaskResult> in_order;
  for (; draw.first < end; draw.first += draw.count) {
    const bool drawn = !shared && !first_.samples.empty();
    const double batch = drawn ? static_cast<double>(first_.samples.size()) : fitting;
    draw.count = static_cast<int64_t>(std::min(batch, static_cast<double>(end - draw.first)));
    for (TaskResult& answer : run_batch({estimator, shape_, nullptr, draw, swapped_, numbering_}))
      in_order.push_back(std::move(answer));
  }
  return in_order;
}

}  // namespace blb
