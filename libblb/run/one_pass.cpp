#include "run/one_pass.h"

#include "sampling/subset_sampler.h"

namespace blb {
namespace {

// Samples are pruned whenever the rows have grown by this factor, so they are at most 5% too large.
constexpr double kPruningGrowth = 1.05;

double bytes_held(const Scan& scan) {
  double bytes = 0;
  for (const Sample& sample : scan.samples) bytes += sample.bytes();
  return bytes;
}

void keep_subsets(int64_t count, Plan& plan, Scan& scan) {
  scan.subsets = count;
  scan.samples.resize(static_cast<size_t>(count));
  if (count == 0) plan.draw.reset();
  if (plan.draw) plan.draw->count = count;
}

}  // namespace

Scan draw_in_first_pass(Plan plan, const ChunkReader& chunks, const Options& options,
                        Context& context) {
  Scan scan;
  uword entries = 0;
  int64_t rows = 0;
  double pruned_at = 0;
  for (int64_t index = 0; const Table* chunk = chunks(index); ++index) {
    if (rows == 0 && chunk->rows() > 0) {
      const Schema schema = chunk->schema();
      entries = plan.estimator->entry_names(schema).size();
      require_storable(options, options.first_wave(), entries);
      plan.draw = Draw();
      plan.draw->rule.seed = options.seed;
      const bool plain = !schema.clustered && !schema.stratified && !schema.has(Role::kProbability);
      keep_subsets(plain ? options.first_wave() : 0, plan, scan);
    }
    const int64_t first_row = std::exchange(rows, rows + chunk->rows());
    if (plan.draw) {
      SamplingRule& rule = plan.draw->rule;
      const int64_t b = options.b.at(rows, entries);
      rule.allocate(b, rows, {});
      if (static_cast<double>(rows) > kPruningGrowth * pruned_at) {
        SubsetSampler(rule, 0, scan.samples.size()).prune(scan.samples);
        pruned_at = static_cast<double>(rows);
      }
      // The subsets that are given up will take another pass.
      const double incoming = Sample::bytes_for(chunk->schema()) * static_cast<double>(b) *
                              static_cast<double>(chunk->rows()) / static_cast<double>(rows);
      while (bytes_held(scan) + incoming * static_cast<double>(scan.subsets) >
             options.memory_limit) {
        keep_subsets(scan.subsets - 1, plan, scan);
      }
    }
    scan_table(plan, *chunk, first_row, Residence::kPassing, context, scan);
  }
  return scan;
}

}  // namespace blb
