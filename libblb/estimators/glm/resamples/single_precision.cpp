#include "estimators/glm/resamples/single_precision.h"

#include "estimators/glm/family.h"

namespace blb {
namespace {

// Below this many values, a subset's resamples take too little time to matter.
constexpr uword kFewestSingleValues = 100000;
// This many columns of a block stay in the L2 cache.
constexpr uword kPanelColumns = 192;

// From a few blocks, since any scale within some powers of ten will do.
vec scales_of(const Blocks& blocks) {
  constexpr size_t kSampledBlocks = 8;
  mat squares(blocks.front().columns, 1, arma::fill::zeros);
  for (size_t i = 0; i < blocks.size(); i += blocks.size() / kSampledBlocks + 1) {
    blocks[i].add_gram_diagonal(filled(blocks[i].rows(), 1.0 / kBlockRows), squares);
  }
  for (const Block& block : blocks) {
    if (squares.min() > 0) break;
    block.add_gram_diagonal(filled(block.rows(), 1), squares);
  }
  return 1 / arma::sqrt(squares.replace(0, 1));
}

}  // namespace

bool SinglePrecisionChanges::suit(const GlmRows& rows) {
  const Likelihood likelihood = likelihood_of(rows.model.spec);
  const bool canonical =
      (likelihood.variance == Variance::kBinomial && likelihood.link == Link::kLogit) ||
      (likelihood.variance == Variance::kMean && likelihood.link == Link::kLog);
  const Block& block = rows.blocks.front();
  return canonical && block.dense.n_cols == block.columns &&
         rows.size() * block.columns >= kFewestSingleValues;
}

SinglePrecisionChanges::SinglePrecisionChanges(const GlmRows& rows, const RowValues& values)
    : rows_(rows),
      column_scales_(scales_of(rows.blocks)),
      fisher_unit_(std::max(values.fisher.max(), std::numeric_limits<double>::min())),
      fisher_(rows.blocks.size() * kBlockRows, arma::fill::zeros),
      damping_(fisher_.n_elem, arma::fill::zeros) {
  const bool logit = rows.model.spec.link == Link::kLogit;
  uword row = 0;
  for (const Block& block : rows.blocks) {
    for (uword i = 0; i < block.rows(); ++i, ++row) {
      fisher_[row] = static_cast<float>(values.fisher[row] / fisher_unit_);
      if (logit) damping_[row] = static_cast<float>(block.response[i] - values.residual[row]);
    }
  }
}

mat SinglePrecisionChanges::sum(const mat& steps, const mat& counts, const uvec& resamples,
                                std::vector<uword>& left_out) const {
  const Kernels& kernel = kernels();
  const uword columns = steps.n_rows;
  const auto scaled_steps = arma::conv_to<arma::fmat>::from(steps.each_col() / column_scales_);
  arma::fmat narrowed(kBlockRows, columns, arma::fill::none);
  arma::fmat tile(kBlockRows, steps.n_cols, arma::fill::none);
  const auto panel_at = [&](uword j) {
    return SingleColumns{narrowed.colptr(j), std::min(kPanelColumns, columns - j), kBlockRows};
  };
  mat sums(arma::size(steps), arma::fill::zeros);
  for (uword number = 0; number < rows_.blocks.size(); ++number) {
    rows_.monitor->check();
    const mat& dense = rows_.blocks[number].dense;
    tile.zeros();
    for (uword j = 0; j < columns; j += kPanelColumns) {
      const SingleColumns panel = panel_at(j);
      kernel.narrow(dense.n_rows, {dense.colptr(j), panel.count, dense.n_rows},
                    column_scales_.memptr() + j, narrowed.colptr(j));
      kernel.add_single_product(panel, {scaled_steps.memptr() + j, steps.n_cols, columns},
                                tile.memptr());
    }
    const uword first = number * kBlockRows;
    bool in_range = true;
    for (uword k = 0; in_range && k < resamples.n_elem; ++k) {
      in_range = kernel.single_score_changes(dense.n_rows, &damping_[first], &fisher_[first],
                                             counts.colptr(resamples[k]) + first, tile.colptr(k));
    }
    if (!in_range) left_out.push_back(number);
    for (uword j = 0; in_range && j < columns; j += kPanelColumns) {
      kernel.add_single_cross_product(panel_at(j), {tile.memptr(), tile.n_cols, kBlockRows},
                                      sums.memptr() + j, columns);
    }
  }
  return sums.each_col() % (fisher_unit_ / column_scales_);
}

}  // namespace blb
