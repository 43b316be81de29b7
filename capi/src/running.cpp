// Whole runs, and their stages on other machines.
#include "convert.h"
#include "estimators/equations/equations.h"
#include "estimators/groups/grouped.h"
#include "handles.h"
#include "panels/analysis.h"
#include "parts/analysis.h"
#include "parts/second_opinion.h"
#include "passes/stages.h"
#include "run/run.h"

using namespace blb;
using namespace blb::capi;

namespace {

// The shards of a dispatch source are numbered by its plans.
Source numbered(const Source& source, Numbering& numbering) {
  if (const auto* table = std::get_if<const Table*>(&source)) return numbering.extend(**table);
  const auto* chunks = std::get_if<ChunkReader>(&source);
  if (chunks == nullptr) return source;
  return ChunkReader([chunks, &numbering](int64_t index) {
    const Table* chunk = (*chunks)(index);
    if (chunk == nullptr) numbering.close();
    return chunk != nullptr ? numbering.extend(*chunk) : nullptr;
  });
}

// Sets `first` to the source's table or first chunk, if it has one. What it gives back reads that
// chunk only once, as a stream may not start again.
Source peeked(const Source& source, const Table*& first) {
  const auto* chunks = std::get_if<ChunkReader>(&source);
  if (chunks == nullptr) {
    const auto* table = std::get_if<const Table*>(&source);
    first = table != nullptr && (*table)->rows() > 0 ? *table : nullptr;
    return source;
  }
  first = (*chunks)(0);
  return ChunkReader([chunks, held = first, fresh = std::make_shared<bool>(true)](int64_t index) {
    return std::exchange(*fresh, false) ? held : (*chunks)(index);
  });
}

}  // namespace

blb_status blb_run(const blb_source* source, const blb_estimator* estimator,
                   const blb_options* options, blb_result** result) {
  return create(result, "result", [&] {
    Numbering numbering;
    const Source given = numbered(present(source, "source")->value, numbering);
    const SharedEstimator whole = whole_estimator(*present(estimator, "estimator"));
    const Options settings = options_or_defaults(options);
    if (!estimator->rows) check_options(settings, *whole);
    const Table* first = nullptr;
    const Source rows = peeked(given, first);
    if (first != nullptr && !first->absorbed().empty()) {
      if (dynamic_cast<const GroupedEstimator*>(whole.get()) != nullptr)
        fail(Fault::kArgument, "a model with absorbed effects cannot be run by groups");
      return run_panel(rows, *first, *whole, settings);
    }
    const auto* table = std::get_if<const Table*>(&rows);
    if (const auto* equations = dynamic_cast<const EquationEstimator*>(whole.get())) {
      if (table == nullptr) fail(Fault::kArgument, "equations need a source from one table");
      const auto on_table = std::make_shared<EquationEstimator>(*equations);
      on_table->table = *table;
      return run(rows, on_table, settings);
    }
    if (!estimator->rows) return run(rows, whole, settings);
    if (first != nullptr && first->schema().two_way) {
      fail(Fault::kArgument,
           "two-way clusters need each row's influence, which only a built-in model or statistic "
           "has: cluster in one way");
    }
    RowFunction function = *estimator->rows;
    function.groups = estimator->groups;
    function.group_column = estimator->group_column;
    return estimator->takes_weights ? run_with_second_opinion(rows, whole, function, settings)
                                    : run_on_rows(rows, *whole, function, settings);
  });
}

blb_status blb_plan_subsets(const blb_message* plan, int64_t* count) {
  return guarded([&] { *present(count, "count") = planned_subsets(present(plan, "plan")->value); });
}

blb_status blb_scan(const blb_message* plan, const blb_source* shard, int64_t first_row,
                    const blb_options* options, blb_message** scan) {
  return create(scan, "scan", [&] {
    return scan_shard(present(plan, "plan")->value, present(shard, "shard")->value, first_row,
                      options_or_defaults(options));
  });
}

blb_status blb_message_subset(const blb_message* scan, int64_t k, blb_message** subset) {
  return create(subset, "subset", [&] { return subset_of_scan(present(scan, "scan")->value, k); });
}

blb_status blb_message_rows(const blb_message* subset, int64_t* rows, int64_t capacity,
                            int64_t* count) {
  return guarded(
      [&] { write_sized(row_numbers(present(subset, "subset")->value), rows, capacity, count); });
}

blb_status blb_run_subset(const blb_message* plan, const blb_message* subset,
                          const blb_estimator* estimator, const blb_options* options,
                          blb_message** replicates) {
  return create(replicates, "replicates", [&] {
    return run_drawn_subset(present(plan, "plan")->value, present(subset, "subset")->value,
                            estimator != nullptr ? estimator->value : nullptr,
                            options_or_defaults(options));
  });
}

blb_status blb_message_merge(blb_message* into, const blb_message* from) {
  return guarded([&] {
    const SingleThreadedBlas blas;
    present(into, "into")->value.merge(present(from, "from")->value);
  });
}

blb_status blb_message_serialize(const blb_message* message, void* bytes, int64_t capacity,
                                 int64_t* size) {
  return guarded([&] {
    write_sized(store_message(present(message, "message")->value), bytes, capacity, size);
  });
}

blb_status blb_message_deserialize(const void* bytes, int64_t size, blb_message** message) {
  return create(message, "message", [&] { return read_bytes(load_message, bytes, size); });
}

void blb_message_free(blb_message* message) { delete message; }
