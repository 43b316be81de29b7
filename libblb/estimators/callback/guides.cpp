#include "estimators/callback/guides.h"

namespace blb {
namespace {

// A number with more values is a measurement, and a label with more is a name for a few rows.
constexpr uword kMostNumberClasses = 128;
constexpr uword kMostLabelClasses = 1024;
// A row that is extreme in one of more columns says little.
constexpr uword kMostGuidingColumns = 256;

}  // namespace

GuideChoice GuideChoice::of(const Schema& schema) {
  const bool named = schema.guides() > 0;
  return {named, !named && schema.columns() <= kMostGuidingColumns,
          !named && schema.has(Role::kResponse), schema.has(Role::kWeight)};
}

uword GuideChoice::count(const Schema& schema) const {
  return (named ? schema.guide_numbers : schema.extras.size()) + (columns ? schema.columns() : 0) +
         (response ? 1 : 0) + (weight ? 1 : 0);
}

const mat& GuideChoice::numbers(const Block& block, mat& scratch) const {
  if (named && !weight) return block.guide_numbers;
  scratch = named ? block.guide_numbers : block.extras;
  if (columns) scratch.insert_cols(0, block.expanded());
  if (response) scratch.insert_cols(scratch.n_cols, block.response);
  if (weight) scratch.insert_cols(scratch.n_cols, block.weight);
  return scratch;
}

LabelSums& TallyPass::classes(Totals& totals, uword guide, uword numbers) {
  return totals.label_sums(guide,
                           LabelSums(1, guide < numbers ? kMostNumberClasses : kMostLabelClasses));
}

void TallyPass::add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const {
  const Block& block = scanned.block;
  const mat& numbers = GuideChoice::of(scanned.schema).numbers(block, work.get<mat>());
  mat& all = sums(totals, numbers.n_cols);
  for (uword j = 0; j < numbers.n_cols; ++j) {
    const vec column = numbers.unsafe_col(j);
    const bool complete = kernels().all_finite(column.n_elem, column.memptr());
    const vec finite = complete ? vec() : vec(column(arma::find_finite(column)));
    all(0, j) += static_cast<double>((complete ? column : finite).n_elem);
    all(1, j) += arma::accu(complete ? column : finite);
  }
  for (uword guide = 0; guide < numbers.n_cols + block.guide_labels.n_cols; ++guide) {
    LabelSums& counts = classes(totals, guide, numbers.n_cols);
    for (uword i = 0; i < block.rows() && !counts.overflowed(); ++i) {
      if (double* count = counts[class_label(numbers, block, guide, i)]) ++*count;
    }
  }
}

}  // namespace blb
