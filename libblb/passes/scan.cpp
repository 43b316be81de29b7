#include "passes/scan.h"

#include <map>
#include <mutex>

#include "data/checks.h"
#include "platform/parallel.h"
#include "sampling/subset_sampler.h"

namespace blb {
namespace {

// Threads take segments whose size does not depend on their number, and the segments are merged in
// order, so sums are the same on any number of threads.
int64_t segment_rows(const Plan& plan, const Schema& schema, uword table_rows) {
  // A segment reads 4 MB, or 8 values for each that it hands on, so that merging costs little.
  constexpr uword kSegmentValues = uword{1} << 19U;
  constexpr uword kValuesPerSum = 8;
  // Narrow rows are cut finer than that, so that there are segments for every thread.
  constexpr uword kSegmentRows = 32768;
  // The first pass counts the rows of each cluster, and there may be this many.
  constexpr uword kManyClusters = uword{1} << 18U;
  const uword sums = std::max({plan.pass ? plan.pass->summed_values(schema) : 0,
                               !plan.shape && schema.clustered ? kManyClusters : 0});
  const uword rows = std::max(kSegmentValues, kValuesPerSum * sums) / schema.record_width();
  // An even number of equal segments keeps two threads busy to the end.
  const uword count = table_rows / (std::min(rows, sums + kSegmentRows) + kBlockRows) + 1;
  const uword size = table_rows / (count == 1 ? 1 : count + count % 2);
  return static_cast<int64_t>((size / kBlockRows + 1) * kBlockRows);
}

class TableScanner {
 public:
  TableScanner(const Plan& plan, const Table& table, const Schema& schema, int64_t first_row,
               Residence residence)
      : plan_(plan),
        table_(table),
        schema_(schema),
        first_row_(first_row),
        passing_(residence == Residence::kPassing),
        needs_values_(passing_ || !plan.shape || !plan.draw || plan.draw->needs_row_importance()) {
    if (plan.draw) sampler_.emplace(plan.draw->rule, plan.draw->first, plan.draw->samples());
  }

  Scan segment(int64_t begin, int64_t end, Monitor& monitor) const {
    Scan scan = empty_scan(plan_);
    Block block;
    Workspace work;
    uint64_t checksum = 0;
    for (int64_t first = begin; first < end; first += kBlockRows) {
      monitor.check();
      const Selection rows{first, std::min(kBlockRows, static_cast<uword>(end - first))};
      const int64_t number = block.first_number = first_row_ + first;
      table_.load_labels(rows, block);
      if (needs_values_) {
        table_.load(schema_, rows, block);
        table_.load_guides(rows, block);
      }
      if (passing_) checksum += checksum_rows(block, number);
      if (plan_.numbering && plan_.shape) plan_.numbering->apply(block);
      if (plan_.numbering && !plan_.shape) scan.appearances.add(block);
      if (plan_.swapped && schema_.two_way) block.cluster.swap(block.crossed_cluster);
      if (!plan_.shape) {
        check_rows(schema_, block, number);
        scan.unit_counts.add(block, schema_.has(Role::kWeight));
      }
      if (plan_.pass) plan_.pass->add({schema_, block, number}, scan.totals, work);
      if (plan_.draw) draw(*plan_.draw, block, {number, rows.count}, work, scan);
    }
    scan.ranges = RowRanges(first_row_ + begin, end - begin, checksum);
    return scan;
  }

 private:
  void draw(const Draw& wanted, const Block& block, const Selection& rows, Workspace& work,
            Scan& scan) const {
    const vec importance =
        wanted.needs_row_importance() ? wanted.importance.value().of(block, work) : vec();
    sampler_->draw(block, rows, importance, passing_ && wanted.task != Task::kCuts, scan.samples);
  }

  const Plan& plan_;
  const Table& table_;
  const Schema& schema_;
  int64_t first_row_;
  bool passing_;
  bool needs_values_;
  std::optional<SubsetSampler> sampler_;
};

}  // namespace

void Scan::merge(const Scan& other) {
  require_intact(subsets == other.subsets && samples.size() == other.samples.size());
  if (!schema) {
    schema = other.schema;
  } else if (other.schema) {
    schema->require_same(*other.schema);
  }
  ranges.merge(other.ranges);
  totals.merge(other.totals);
  unit_counts.merge(other.unit_counts);
  appearances.merge(other.appearances);
  for (size_t k = 0; k < samples.size(); ++k) samples[k].merge(other.samples[k]);
}

Scan empty_scan(const Plan& plan) {
  Scan scan;
  if (plan.draw) {
    scan.subsets = plan.draw->count;
    scan.samples.resize(plan.draw->samples());
  }
  return scan;
}

void scan_table(const Plan& plan, const Table& table, int64_t first_row, Residence residence,
                Context& context, Scan& scan) {
  context.monitor.check();
  if (table.rows() == 0) return;
  if (!table.absorbed().empty()) {
    fail(Fault::kArgument,
         "absorbed effects need a table or a chunk source, every chunk of which has them, and not "
         "a dispatch source");
  }
  require(first_row >= 0 && first_row <= INT64_MAX - 2 * kMaxRows, "first_row", first_row,
          "from 0 to 2^63 - 2^54");
  const Schema schema = table.schema();
  if (!scan.schema) {
    if (!plan.shape) plan.estimator->entry_names(schema);
    scan.schema = plan.shape ? plan.shape->schema : schema;
  }
  scan.schema->require_same(schema);

  const TableScanner scanner(plan, table, schema, first_row, residence);
  const int64_t size = segment_rows(plan, schema, static_cast<uword>(table.rows()));
  std::mutex merging;
  std::map<size_t, Scan> waiting;
  size_t merged = 0;
  parallel_for(static_cast<size_t>((table.rows() - 1) / size + 1), context.threads, context.monitor,
               [&](size_t index) {
                 const int64_t begin = static_cast<int64_t>(index) * size;
                 Scan part =
                     scanner.segment(begin, std::min(table.rows(), begin + size), context.monitor);
                 const std::lock_guard<std::mutex> lock(merging);
                 waiting.emplace(index, std::move(part));
                 while (!waiting.empty() && waiting.begin()->first == merged) {
                   scan.merge(waiting.extract(waiting.begin()).mapped());
                   ++merged;
                 }
               });
}

Scan scan_chunks(const Plan& plan, const ChunkReader& chunks, int64_t first_row, Context& context) {
  Scan scan = empty_scan(plan);
  for (int64_t index = 0; const Table* chunk = chunks(index); ++index) {
    scan_table(plan, *chunk, first_row, Residence::kPassing, context, scan);
    first_row += chunk->rows();
  }
  return scan;
}

}  // namespace blb
