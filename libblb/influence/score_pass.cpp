#include "influence/score_pass.h"

#include "linalg/products.h"
#include "support/hash.h"

namespace blb {
namespace {

void add_to_groups(const mat& scores, const vec& counts, const std::vector<int64_t>& labels,
                   LabelSums& label_sums) {
  require_intact(scores.n_cols == label_sums.width());
  if (labels.empty()) {
    kernels().add_cross_product(scores.n_rows, columns_of(scores), nullptr, columns_of(counts),
                                label_sums[0], scores.n_cols);
    return;
  }
  double* sums = nullptr;
  for (uword i = 0; i < scores.n_rows; ++i) {
    if (i == 0 || labels[i] != labels[i - 1]) sums = label_sums[labels[i]];
    require_intact(sums != nullptr);
    for (uword j = 0; j < scores.n_cols; ++j) sums[j] += counts[i] * scores.at(i, j);
  }
}

// By a hash of the row's number, since the labels may repeat at any stride.
Block thinned(const ScannedBlock& scanned, uint64_t thinning) {
  std::vector<uword> listed;
  for (uword i = 0; i < scanned.block.rows(); ++i) {
    const uint64_t row = static_cast<uint64_t>(scanned.first_row) + i;
    if (mix(row * kGoldenGamma) <= UINT64_MAX / thinning) listed.push_back(i);
  }
  Block sample;
  scanned.block.pick(listed, sample);
  return sample;
}

}  // namespace

void ScorePass::add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const {
  const Block sample = thinning > 1 ? thinned(scanned, thinning) : Block();
  const Block& block = thinning > 1 ? sample : scanned.block;
  if (block.rows() == 0) return;
  for_each_observation(block, counting, [&](const Block& rows, const vec& counts) {
    // An observation that is not there may have no finite score.
    const uvec absent = counting == Counting::kRows ? uvec() : uvec(arma::find(counts == 0));
    mat values = (with_products || by_label) && !squared ? influence->scores(rows, work) : mat();
    if (with_variance || (values.is_empty() && (with_products || by_label))) {
      mat effects = influence->of(rows, work);
      effects.rows(absent).zeros();
      if (squared) effects = arma::square(effects);
      for (uword j = 0; with_variance && j < effects.n_cols; ++j) {
        variance(totals)(j) +=
            kernels().sum_of_squares(effects.n_rows, effects.colptr(j), counts.memptr());
      }
      if (values.is_empty()) values = std::move(effects);
    }
    values.rows(absent).zeros();
    require_intact(!with_products || values.n_cols == score_count());
    if (with_products) {
      vec times = counts;
      for (uword i = 0; !excess.entries().empty() && i < rows.stratum.size(); ++i) {
        times[i] *= 1 + excess.amount_of(rows.stratum[i]);
      }
      add_block_cross_product(values, times.memptr(), columns_of(values), products(totals));
    }
    if (importance) values.insert_cols(values.n_cols, importance->of(rows, work));
    if (by_label || importance) {
      add_to_groups(values, counts, block.cluster.empty() ? block.stratum : block.cluster,
                    label_sums(totals));
    }
  });
}

void ScorePass::validate(const Schema& schema) const {
  constexpr uword kMostScores = 10000;  // far more than any run asks the products of
  require_intact(influence && entries <= kMaxColumns && counting <= Counting::kTrials);
  influence->validate(schema, entries);
  if (importance) importance->validate(schema);
  require_intact(score_count() > 0 && (!with_products || score_count() <= kMostScores));
}

}  // namespace blb
