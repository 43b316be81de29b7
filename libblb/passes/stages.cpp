#include "passes/stages.h"

namespace blb {
namespace {

const Plan& plan_in(const Message& message) { return message.as<Plan>("plan", "a plan"); }

const SubsetRows& rows_in(const Message& message) {
  return message.as<SubsetRows>("subset", "the rows of a subset");
}

}  // namespace

int64_t planned_subsets(const Message& plan) {
  const std::optional<Draw>& draw = plan_in(plan).draw;
  return draw ? draw->count : 0;
}

Message scan_shard(const Message& plan, const Source& shard, int64_t first_row,
                   const Resources& resources) {
  require(first_row >= 0, "first_row", first_row, "at least 0");
  const Plan& wanted = plan_in(plan);
  Context context(resources);
  if (const auto* chunks = std::get_if<ChunkReader>(&shard)) {
    return {plan.plan_id, scan_chunks(wanted, *chunks, first_row, context)};
  }
  const auto* table = std::get_if<const Table*>(&shard);
  if (table == nullptr) fail(Fault::kArgument, "a shard must be a table or a chunk source");
  Scan scan = empty_scan(wanted);
  scan_table(wanted, **table, first_row, Residence::kPassing, context, scan);
  return {plan.plan_id, std::move(scan)};
}

Message subset_of_scan(const Message& scan, int64_t k) {
  const Scan& drawn = scan.as<Scan>("scan", "a scan");
  require(k >= 0 && k < drawn.subsets, "k", k, "below the plan's number of subsets");
  const size_t sample = drawn.samples.size() == 1 ? 0 : static_cast<size_t>(k);
  return {scan.plan_id, SubsetRows{k, drawn.ranges, drawn.samples[sample]}};
}

std::vector<int64_t> row_numbers(const Message& subset) {
  std::vector<int64_t> rows;
  for (const Member& member : rows_in(subset).sample.members()) rows.push_back(member.row);
  std::sort(rows.begin(), rows.end());
  return rows;
}

Message run_drawn_subset(const Message& plan, const Message& subset,
                         const SharedEstimator& estimator, const Resources& resources) {
  const Plan& wanted = plan_in(plan);
  const SubsetRows& rows = rows_in(subset);
  plan.require_same_plan(subset);
  require_intact(wanted.shape && wanted.draw && rows.k >= 0 && rows.k < wanted.draw->count);
  rows.ranges.require_same(wanted.shape->ranges);
  if (wanted.draw->task != Task::kCuts) rows.sample.validate(wanted.shape->schema);
  Context context(resources);
  const SharedEstimator own = wanted.estimator->on_worker(estimator);
  return {plan.plan_id,
          TaskResults{run_task(wanted, own ? *own : *wanted.estimator, wanted.draw->first + rows.k,
                               rows.sample, nullptr, context)}};
}

}  // namespace blb
