#include "estimators/glm/first_pass.h"

#include <array>

#include "columns/rank.h"
#include "data/counting.h"
#include "estimators/glm/family.h"
#include "estimators/glm/likelihood_constants.h"
#include "estimators/glm/objective.h"

namespace blb {
namespace {

enum FirstSlot : uint8_t { kFirstSums, kFirstGram, kFirstProduct, kFirstDiagonal };
enum FirstSum : uint8_t {
  kObservations,
  kWeightSum,
  kResponseSum,
  kResponseSquares,
  kExposure,
  kConstants,
  kFractions,
  kSplitSuccesses,
  kThinnedBlocks,
  kFirstSumCount
};

// Past the first rows, thinning takes one run of rows in so many, by their numbers, so that it does
// not matter how the data are cut up. Small data stay exact, and 1/16 of X'X costs little beside
// reading the rows.
constexpr int64_t kUnthinnedRows = 200 * kBlockRows;
constexpr int64_t kThinning = 16;

bool thins(const GlmFirstPass& pass, const Schema& schema) {
  return pass.thinning && !is_linear(pass.spec) && schema.slots == 0 &&
         schema.dense >= kCostlyHessianColumns;
}

void add_thinned_gram(const ScannedBlock& scanned, Totals& totals, GlmBuffers& work) {
  const Block& block = scanned.block;
  block.add_gram_diagonal(block.weight, totals.sum(kFirstDiagonal, block.columns));
  const auto times = [&](uword i) {
    const int64_t row = scanned.first_row + static_cast<int64_t>(i);
    return row < kUnthinnedRows ? 1 : row / int64_t{kBlockRows} % kThinning == 0 ? kThinning : 0;
  };
  const uword last = block.rows() - 1;
  if (times(last) != 1) totals.sum(kFirstSums, kFirstSumCount)[kThinnedBlocks] += 1;
  if (times(0) == 0 && times(last) == 0) return;
  work.weight = block.weight;
  for (uword i = 0; i <= last; ++i) work.weight[i] *= static_cast<double>(times(i));
  block.add_gram(work.weight, totals.sum(kFirstGram, block.columns, block.columns));
}

void add_response_sums(const GlmSpec& spec, const ScannedBlock& scanned, mat& sums,
                       GlmBuffers& work) {
  const Block& block = scanned.block;
  work.eta.ones(block.rows());
  std::array<double, 4> moments{};
  kernels().add_moments(block.rows(), block.response.memptr(), work.eta.memptr(),
                        block.weight.memptr(), moments.data());
  sums[kResponseSum] += moments[0];
  sums[kResponseSquares] += moments[1];
  sums[kWeightSum] += arma::accu(block.weight);
  sums[kObservations] += static_cast<double>(
      scanned.schema.has(Role::kWeight) ? arma::accu(block.weight > 0) : block.rows());
  if (scanned.schema.has(Role::kOffset) && spec.link == Link::kLog) {
    sums[kExposure] += arma::accu(block.weight % arma::exp(block.offset));
  }
  if (spec.family == Family::kBinomial || spec.family == Family::kQuasibinomial) {
    sums[kSplitSuccesses] += has_whole_successes(block) ? 0 : 1;
  }
  const Constants constants = likelihood_constants(spec, block);
  sums[kConstants] += constants.value;
  sums[kFractions] += constants.fractional ? 1 : 0;
}

}  // namespace

void GlmFirstPass::add(const ScannedBlock& scanned, Totals& totals, Workspace& workspace) const {
  auto& work = workspace.get<GlmBuffers>();
  const Block& block = scanned.block;
  check_response(spec, scanned);
  add_response_sums(spec, scanned, totals.sum(kFirstSums, kFirstSumCount), work);
  if (!products) return;
  if (uses_lbfgs(spec, scanned.schema)) {
    block.add_gram_diagonal(block.weight, totals.sum(kFirstGram, block.columns));
    return;
  }
  if (thins(*this, scanned.schema)) {
    add_thinned_gram(scanned, totals, work);
    return;
  }
  block.add_gram(block.weight, totals.sum(kFirstGram, block.columns, block.columns));
  if (is_linear(spec)) {
    work.score = block.weight % (block.response - block.offset);
    block.add_transposed(work.score, totals.sum(kFirstProduct, block.columns));
  }
}

void GlmFirstPass::validate(const Schema& /*schema*/) const { validate_spec(spec); }

GlmSums::GlmSums(const GlmFirstPass& pass, const Schema& schema, Totals& totals)
    : observations(totals.sum(kFirstSums, kFirstSumCount)[kObservations]) {
  const mat& sums = totals.sum(kFirstSums, kFirstSumCount);
  weight = sums[kWeightSum];
  response = sums[kResponseSum];
  response_squares = sums[kResponseSquares];
  exposure = sums[kExposure];
  constants = sums[kConstants];
  fractional = sums[kFractions] > 0;
  split_successes = sums[kSplitSuccesses] > 0;
  if (!pass.products) return;
  const uword columns = schema.columns();
  if (uses_lbfgs(pass.spec, schema)) {
    gram = totals.sum(kFirstGram, columns);
  } else {
    gram = arma::symmatu(totals.sum(kFirstGram, columns, columns));
    product = totals.sum(kFirstProduct, columns);
  }
  if (sums[kThinnedBlocks] == 0) return;
  const vec stretch = arma::sqrt(totals.sum(kFirstDiagonal, columns) / gram.diag());
  gram %= stretch * stretch.t();
  thinned_share = 1 / (kThinning * arma::square(stretch));
}

bool GlmSums::settles_rank() const {
  const vec shrink = arma::sqrt(thinned_share / gram.diag());
  const mat least = gram % (shrink * shrink.t());
  mat triangle;
  return least.is_finite() && arma::chol(triangle, least) &&
         square(triangle.diag().min()) > kWellConditioned;
}

}  // namespace blb
