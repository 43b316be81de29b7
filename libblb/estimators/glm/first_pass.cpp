#include "estimators/glm/first_pass.h"

#include <array>

#include "estimators/glm/family.h"
#include "estimators/glm/likelihood_constants.h"
#include "estimators/glm/model.h"

namespace blb {
namespace {

enum SurveySlot : uint8_t { kSurveySums, kSurveyGram, kSurveyProduct, kSurveyDiagonal };
enum SurveySum : uint8_t {
  kObservations,
  kWeightSum,
  kResponseSum,
  kResponseSquares,
  kExposure,
  kConstants,
  kFractions,
  kThinnedBlocks,
  kSurveySumCount
};

// Past the first rows, thinning takes one run of rows in so many, by their numbers, so that it does
// not matter how the data are cut up.
constexpr int64_t kUnthinnedRows = 200 * kBlockRows;
constexpr int64_t kThinning = 16;

bool thins(const GlmFirstPass& survey, const Schema& schema) {
  return survey.thinning && !is_linear(survey.spec) && schema.slots == 0 &&
         schema.dense >= kCostlyHessianColumns;
}

void add_thinned_gram(const ScannedBlock& scanned, Totals& totals, Workspace& work) {
  const Block& block = scanned.block;
  block.add_gram_diagonal(block.weight, totals.sum(kSurveyDiagonal, block.columns));
  const auto times = [&](uword i) {
    const int64_t row = scanned.first_row + static_cast<int64_t>(i);
    return row < kUnthinnedRows ? 1 : row / int64_t{kBlockRows} % kThinning == 0 ? kThinning : 0;
  };
  const uword last = block.rows() - 1;
  if (times(last) != 1) totals.sum(kSurveySums, kSurveySumCount)[kThinnedBlocks] += 1;
  if (times(0) == 0 && times(last) == 0) return;
  work.weight = block.weight;
  for (uword i = 0; i <= last; ++i) work.weight[i] *= static_cast<double>(times(i));
  block.add_gram(work.weight, totals.sum(kSurveyGram, block.columns, block.columns));
}

void add_response_sums(const GlmSpec& spec, const ScannedBlock& scanned, mat& sums,
                       Workspace& work) {
  const Block& block = scanned.block;
  work.eta.ones(block.rows());
  std::array<double, 3> moments{};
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
  const Constants constants = likelihood_constants(spec, block);
  sums[kConstants] += constants.value;
  sums[kFractions] += constants.fractional ? 1 : 0;
}

}  // namespace

void GlmFirstPass::add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const {
  const Block& block = scanned.block;
  check_response(spec, scanned);
  add_response_sums(spec, scanned, totals.sum(kSurveySums, kSurveySumCount), work);
  if (!products) return;
  if (uses_lbfgs(spec, scanned.schema)) {
    block.add_gram_diagonal(block.weight, totals.sum(kSurveyGram, block.columns));
    return;
  }
  if (thins(*this, scanned.schema)) {
    add_thinned_gram(scanned, totals, work);
    return;
  }
  block.add_gram(block.weight, totals.sum(kSurveyGram, block.columns, block.columns));
  if (is_linear(spec)) {
    work.score = block.weight % (block.response - block.offset);
    block.add_transposed(work.score, totals.sum(kSurveyProduct, block.columns));
  }
}

GlmSums::GlmSums(const GlmFirstPass& survey, const Schema& schema, Totals& totals)
    : observations(totals.sum(kSurveySums, kSurveySumCount)[kObservations]) {
  const mat& sums = totals.sum(kSurveySums, kSurveySumCount);
  weight = sums[kWeightSum];
  response = sums[kResponseSum];
  response_squares = sums[kResponseSquares];
  exposure = sums[kExposure];
  constants = sums[kConstants];
  fractional = sums[kFractions] > 0;
  if (!survey.products) return;
  const uword columns = schema.columns();
  if (uses_lbfgs(survey.spec, schema)) {
    gram = totals.sum(kSurveyGram, columns);
  } else {
    gram = arma::symmatu(totals.sum(kSurveyGram, columns, columns));
    product = totals.sum(kSurveyProduct, columns);
  }
  if (sums[kThinnedBlocks] == 0) return;
  const vec stretch = arma::sqrt(totals.sum(kSurveyDiagonal, columns) / gram.diag());
  gram %= stretch * stretch.t();
  thinned_share = 1 / (kThinning * arma::square(stretch));
}

double GlmSums::log_likelihood(const GlmSpec& spec, double deviance) const {
  switch (spec.family) {
    case Family::kGaussian:
      return (constants - observations * (std::log(2 * kPi * deviance / observations) + 1)) / 2;
    case Family::kGamma: {
      const double shape = weight / deviance;
      return weight * (shape * std::log(shape) - log_gamma(shape) - shape - 0.5) - constants;
    }
    case Family::kInverseGaussian:
      return -(weight * (std::log(2 * kPi * deviance / weight) + 1) + 3 * constants) / 2;
    case Family::kQuasibinomial:
    case Family::kQuasipoisson:
      return kNaN;
    default:
      return constants - deviance / 2;
  }
}

}  // namespace blb
