#include "estimators/glm/first_pass.h"

#include <array>

#include "data/counting.h"
#include "estimators/glm/family.h"
#include "estimators/glm/likelihood_constants.h"
#include "estimators/glm/objective.h"

namespace blb {
namespace {

enum FirstSlot : uint8_t { kFirstSums, kFirstGram, kFirstProduct };
enum FirstSum : uint8_t {
  kObservations,
  kWeightSum,
  kResponseSum,
  kResponseSquares,
  kExposure,
  kConstants,
  kFractions,
  kSplitSuccesses,
  kFirstSumCount
};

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
  block.add_gram(block.weight, totals.sum(kFirstGram, block.columns, block.columns));
  if (is_linear(spec)) {
    work.score = block.weight % (block.response - block.offset);
    block.add_transposed(work.score, totals.sum(kFirstProduct, block.columns));
  }
}

void GlmFirstPass::validate(const Schema& /*schema*/) const { validate_spec(spec); }

GlmSums::GlmSums(const GlmSpec& spec, bool products, const Schema& schema, Totals& totals)
    : observations(totals.sum(kFirstSums, kFirstSumCount)[kObservations]) {
  const mat& sums = totals.sum(kFirstSums, kFirstSumCount);
  weight = sums[kWeightSum];
  response = sums[kResponseSum];
  response_squares = sums[kResponseSquares];
  exposure = sums[kExposure];
  constants = sums[kConstants];
  fractional = sums[kFractions] > 0;
  split_successes = sums[kSplitSuccesses] > 0;
  if (!products) return;
  const uword columns = schema.columns();
  if (uses_lbfgs(spec, schema)) {
    gram = totals.sum(kFirstGram, columns);
  } else {
    gram = arma::symmatu(totals.sum(kFirstGram, columns, columns));
    product = totals.sum(kFirstProduct, columns);
  }
}

}  // namespace blb
