#pragma once

#include "data/sample.h"
#include "data/unit_counts.h"
#include "passes/plan.h"
#include "platform/context.h"

namespace blb {

// What a plan gathers from some of the rows.
struct Scan {
  std::optional<Schema> schema;  // empty until there is a row
  RowRanges ranges;
  Totals totals;
  UnitCounts unit_counts;
  Appearances appearances;
  int64_t subsets = 0;
  std::vector<Sample> samples;  // one for each subset, or one for all

  void merge(const Scan& other);

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.schema, self.ranges, self.totals, self.unit_counts, self.appearances, self.subsets,
            self.samples);
  }
};

// Rows that stay in memory cannot change between passes, and need not be copied when drawn.
enum class Residence : uint8_t { kInMemory, kPassing };

// Carries out `plan` on a table whose rows are numbered from `first_row`, and adds to `scan`.
void scan_table(const Plan& plan, const Table& table, int64_t first_row, Residence residence,
                Context& context, Scan& scan);

Scan empty_scan(const Plan& plan);
Scan scan_chunks(const Plan& plan, const ChunkReader& chunks, int64_t first_row, Context& context);

}  // namespace blb
