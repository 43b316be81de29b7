#include "estimators/glm_survey.h"

#include <array>

#include "estimators/family.h"
#include "estimators/glm_model.h"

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

bool thins(const GlmSurvey& survey, const Schema& schema) {
  return survey.thinning && !is_linear(survey.spec) && schema.slots == 0 &&
         schema.dense >= kDearHessianColumns;
}

void add_thinned_gram(const Piece& piece, Totals& totals, Workspace& work) {
  const Block& block = piece.block;
  block.add_gram_diagonal(block.weight, totals.sum(kSurveyDiagonal, block.columns));
  const auto times = [&](uword i) {
    const int64_t row = piece.first_row + static_cast<int64_t>(i);
    return row < kUnthinnedRows ? 1 : row / int64_t{kBlockRows} % kThinning == 0 ? kThinning : 0;
  };
  const uword last = block.rows() - 1;
  if (times(last) != 1) totals.sum(kSurveySums, kSurveySumCount)[kThinnedBlocks] += 1;
  if (times(0) == 0 && times(last) == 0) return;
  work.weight = block.weight;
  for (uword i = 0; i <= last; ++i) work.weight[i] *= static_cast<double>(times(i));
  block.add_gram(work.weight, totals.sum(kSurveyGram, block.columns, block.columns));
}

bool is_whole(double value, double tolerance) {
  constexpr double kRounder = 0x1p52;
  return value >= kRounder || std::abs(value - ((value + kRounder) - kRounder)) <= tolerance;
}

double x_log_y(double x, double y) { return x > 0 ? x * std::log(y) : 0; }

double saturated_poisson(double y) {
  const auto compute = [](double count) {
    return x_log_y(count, count) - count - log_gamma(count + 1);
  };
  static const auto table = [&] {
    std::array<double, 1024> values{};
    for (size_t i = 0; i < values.size(); ++i) values[i] = compute(static_cast<double>(i));
    return values;
  }();
  return y < 1023 ? table[static_cast<size_t>(y + 1e-6)] : compute(y);
}

double saturated_negative_binomial(double y, double theta) {
  return log_gamma(theta + y) - log_gamma(theta) - log_gamma(y + 1) +
         theta * std::log(theta / (theta + y)) + x_log_y(y, y / (theta + y));
}

struct RowConstant {
  double value = 0;
  bool fractional = false;
};

// The tolerances are those of R's binomial() and dpois().
template <Family kFamily>
RowConstant row_constant(double y, double weight, double trials, double theta) {
  if constexpr (kFamily == Family::kBinomial) {
    if (trials == 1 && y * y == y) return {};
    return {trials > 0 ? weight / trials * binomial_log_mass(y, trials, y) : 0,
            !is_whole(trials * y, 1e-3) || !is_whole(trials, 1e-3)};
  } else if constexpr (kFamily == Family::kPoisson) {
    if (!is_whole(y, 1e-7 * std::max(1.0, y))) return {-kInfinity, true};
    return {weight * saturated_poisson(y)};
  } else if constexpr (kFamily == Family::kNegativeBinomial) {
    return {weight * saturated_negative_binomial(y, theta)};
  } else if constexpr (kFamily == Family::kGaussian) {
    return {weight == 1 ? 0 : std::log(weight)};
  } else {
    return {weight * std::log(y)};
  }
}

template <Family kFamily>
void add_constants(const Block& block, double theta, mat& sums) {
  const vec& trials = block.trials.is_empty() ? block.weight : block.trials;
  double constants = 0;
  bool fractional = false;
  for (uword i = 0; i < block.rows(); ++i) {
    if (block.weight[i] == 0) continue;
    const RowConstant row =
        row_constant<kFamily>(block.response[i], block.weight[i], trials[i], theta);
    constants += row.value;
    fractional = fractional || row.fractional;
  }
  sums[kConstants] += constants;
  sums[kFractions] += fractional ? 1 : 0;
}

void add_response_sums(const GlmSpec& spec, const Piece& piece, mat& sums, Workspace& work) {
  const Block& block = piece.block;
  work.eta.ones(block.rows());
  std::array<double, 3> moments{};
  kernels().add_moments(block.rows(), block.response.memptr(), work.eta.memptr(),
                        block.weight.memptr(), moments.data());
  sums[kResponseSum] += moments[0];
  sums[kResponseSquares] += moments[1];
  sums[kWeightSum] += arma::accu(block.weight);
  sums[kObservations] += static_cast<double>(
      piece.schema.has(Role::kWeight) ? arma::accu(block.weight > 0) : block.rows());
  if (piece.schema.has(Role::kOffset) && spec.link == Link::kLog) {
    sums[kExposure] += arma::accu(block.weight % arma::exp(block.offset));
  }
  switch (spec.family) {
    case Family::kGaussian:
      return add_constants<Family::kGaussian>(block, spec.theta, sums);
    case Family::kBinomial:
      return add_constants<Family::kBinomial>(block, spec.theta, sums);
    case Family::kPoisson:
      return add_constants<Family::kPoisson>(block, spec.theta, sums);
    case Family::kNegativeBinomial:
      return add_constants<Family::kNegativeBinomial>(block, spec.theta, sums);
    case Family::kGamma:
    case Family::kInverseGaussian:
      return add_constants<Family::kGamma>(block, spec.theta, sums);
    default:
      return;
  }
}

}  // namespace

double binomial_log_mass(double y, double trials, double mu) {
  const double successes = std::nearbyint(trials * y);
  const double failures = std::nearbyint(trials) - successes;
  return log_gamma(successes + failures + 1) - log_gamma(successes + 1) - log_gamma(failures + 1) +
         x_log_y(successes, mu) + x_log_y(failures, 1 - mu);
}

void GlmSurvey::add(const Piece& piece, Totals& totals, Workspace& work) const {
  const Block& block = piece.block;
  check_response(spec, piece);
  add_response_sums(spec, piece, totals.sum(kSurveySums, kSurveySumCount), work);
  if (!products) return;
  if (is_wide(spec, piece.schema)) {
    block.add_gram_diagonal(block.weight, totals.sum(kSurveyGram, block.columns));
    return;
  }
  if (thins(*this, piece.schema)) {
    add_thinned_gram(piece, totals, work);
    return;
  }
  block.add_gram(block.weight, totals.sum(kSurveyGram, block.columns, block.columns));
  if (is_linear(spec)) {
    work.score = block.weight % (block.response - block.offset);
    block.add_transposed(work.score, totals.sum(kSurveyProduct, block.columns));
  }
}

GlmFacts::GlmFacts(const GlmSurvey& survey, const Schema& schema, Totals& totals)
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
  if (is_wide(survey.spec, schema)) {
    gram = totals.sum(kSurveyGram, columns);
  } else {
    gram = arma::symmatu(totals.sum(kSurveyGram, columns, columns));
    product = totals.sum(kSurveyProduct, columns);
  }
  if (sums[kThinnedBlocks] == 0) return;
  const vec stretch = arma::sqrt(totals.sum(kSurveyDiagonal, columns) / gram.diag());
  gram %= stretch * stretch.t();
  surveyed_share = 1 / (kThinning * arma::square(stretch));
}

double GlmFacts::log_likelihood(const GlmSpec& spec, double deviance) const {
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
