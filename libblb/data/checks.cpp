#include "data/checks.h"

#include "kernels/kernels.h"
#include "support/hash.h"

namespace blb {
namespace {

bool finite_throughout(const mat& values) {
  return kernels().all_finite(values.n_elem, values.memptr());
}

void check_finite(const vec& values, const char* kind, const std::string& name, int64_t first_row) {
  if (finite_throughout(values)) return;
  check_values(values, kind, name, first_row, "values must be finite",
               [](double value) { return std::isfinite(value); });
}

void check_count_like(const vec& values, const std::string& name, int64_t first_row) {
  check_values(values, "column", name, first_row,
               "weights and counts must be finite and not negative",
               [](double value) { return value >= 0 && std::isfinite(value); });
}

}  // namespace

void check_rows(const Schema& schema, const Block& block, int64_t first_row) {
  if (!finite_throughout(block.dense) || !finite_throughout(block.slot_value)) {
    const mat columns = block.expanded();
    for (uword j = 0; j < columns.n_cols; ++j) {
      check_finite(columns.col(j), "column", schema.name(schema.order[j]), first_row);
    }
  }
  check_finite(block.response, "the response", schema.name(Role::kResponse), first_row);
  check_finite(block.offset, "the offset", schema.name(Role::kOffset), first_row);
  for (uword j = 0; j < block.extras.n_cols; ++j) {
    check_finite(block.extras.col(j), "column", schema.extras[j], first_row);
  }
  check_count_like(block.trials, schema.name(Role::kTrials), first_row);
  if (schema.has(Role::kWeight)) {
    check_count_like(block.weight, schema.name(Role::kWeight), first_row);
  }
  check_values(block.probability, "column", schema.name(Role::kProbability), first_row,
               "inclusion probabilities must be above 0 and at most 1",
               [](double value) { return value > 0 && value <= 1; });
}

uint64_t checksum_rows(const Block& block, int64_t first_row) {
  const uword n = block.rows();
  std::array<uint64_t, kBlockRows> hashes{};
  for (uword i = 0; i < n; ++i) hashes[i] = mix(static_cast<uint64_t>(first_row) + i);
  for (const mat* values : std::initializer_list<const mat*>{
           &block.dense, &block.slot_value, &block.response, &block.weight, &block.offset,
           &block.trials, &block.probability, &block.extras, &block.guide_numbers}) {
    kernels().fold(n, {values->memptr(), values->n_elem / n, n}, hashes.data());
  }
  const auto fold_integers = [&](const auto& values) {
    uword i = 0;
    for (const auto value : values) {
      hashes[i] = fold_word(hashes[i], static_cast<uint64_t>(value));
      if (++i == n) i = 0;
    }
  };
  fold_integers(block.slot_column);
  fold_integers(block.cluster);
  fold_integers(block.crossed_cluster);
  fold_integers(block.stratum);
  fold_integers(block.guide_labels);
  uint64_t checksum = 0;
  for (uword i = 0; i < n; ++i) checksum += mix(hashes[i]);
  return checksum;
}

}  // namespace blb
