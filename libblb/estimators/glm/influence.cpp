#include "estimators/glm/influence.h"

#include "estimators/glm/family.h"
#include "estimators/glm/objective.h"
#include "linalg/products.h"
#include "linalg/triangular.h"

namespace blb {
namespace {

// A row is outlying if the variance of its linear predictor is this large, so that a resample can
// change its curvature by a third,
constexpr double kUncertainPredictor = 0.1;
// and is this many times the mean, so that at most a tenth of the rows are.
constexpr double kTimesTheMean = 10;
// Such a row has the square of this as its importance, which at the usual scale of 100 puts it in
// every subset. The most does so at the smallest scale.
constexpr double kOutlyingRoot = 0.1;
constexpr double kMostOutlyingImportance = 0.05;
// A level with one row has no residual. Below this share of the model's, its variance is rounding.
constexpr double kRoundedVariance = 1e-12;

std::optional<double> outlying_variance(const GlmModel& model, const GlmSums& sums, const mat& meat,
                                        const mat& inverse, const mat& modelled) {
  const Basis& basis = model.basis;
  const double dispersion = arma::dot(inverse, meat) / static_cast<double>(basis.size());
  if (is_power_link(model.spec.link) || !(dispersion > 0)) return std::nullopt;
  const double mean = arma::dot(modelled, mat(sums.gram(basis.kept, basis.kept))) / sums.weight;
  return std::max(kUncertainPredictor / dispersion, kTimesTheMean * mean);
}

}  // namespace

void add_influence(const GlmModel& model, const GlmSums& sums, const Solution& solution,
                   const GlmRoot& root, Assessment& found) {
  const Basis& basis = model.basis;
  const Evaluation& at = solution.last;
  const mat& inverse = root.inverse;
  const mat bread = basis.coefficients(inverse);
  vec variance = arma::sum((bread * at.meat) % bread, 1);
  const mat modelled = basis.covariance(inverse);
  const bool exact = fits_exactly(model, at);
  for (uword j = 0; j < variance.n_elem; ++j) {
    const bool real = variance[j] > kRoundedVariance * at.dispersion * modelled(j, j);
    if (exact || root.failures[j] != Failure::kNone || !real) variance[j] = kNaN;
  }
  found.sums = {basis.scatter(variance), at.meat, model.penalty_times(solution.parameters)};

  auto influence = std::make_shared<GlmInfluence>();
  influence->model = model;
  influence->parameters = solution.parameters;
  influence->inverse = inverse;
  influence->outlying_variance = outlying_variance(model, sums, at.meat, inverse, modelled);
  found.influence = std::move(influence);
}

vec influence_directions(const Basis& basis, const Block& block, const mat& inverse,
                         mat& directions) {
  block.multiply(inverse, directions);
  vec predictor_variance = block.row_products(directions);
  divide_by_upper_transposed(directions, basis.upper);
  return predictor_variance;
}

mat GlmInfluence::of(const Block& raw, Workspace& work) const {
  auto& buffers = work.get<GlmBuffers>();
  const Block& block = model.basis.apply(raw, buffers.block);
  evaluate_rows(model, block, parameters, buffers);
  influence_directions(model.basis, block, inverse, buffers.directions);
  return model.basis.scatter((buffers.directions.each_col() % buffers.score).t()).t();
}

mat GlmInfluence::scores(const Block& raw, Workspace& work) const {
  auto& buffers = work.get<GlmBuffers>();
  const Block& block = model.basis.apply(raw, buffers.block);
  evaluate_rows(model, block, parameters, buffers);
  mat values = block.expanded();
  for (uword j = 0; j < values.n_cols; ++j) {
    kernels().multiply(values.n_rows, values.colptr(j), buffers.score.memptr(), values.colptr(j));
  }
  return values;
}

// Matching does nothing for what outlying rows do beyond first order, so a large b holds more of
// them.
ImportanceScale GlmInfluence::importance_scale(int64_t b, uword rank) const {
  const ImportanceScale usual = Influence::importance_scale(b, rank);
  const double half = static_cast<double>(b) / 2;
  return usual.units >= half ? usual : ImportanceScale{half / static_cast<double>(rank), half};
}

vec GlmInfluence::importance(const Block& raw, const vec& variance, Workspace& work) const {
  auto& buffers = work.get<GlmBuffers>();
  const Block& block = model.basis.apply(raw, buffers.block);
  evaluate_rows(model, block, parameters, buffers);
  const vec predictor_variance =
      influence_directions(model.basis, block, inverse, buffers.directions);
  const vec largest =
      largest_squares(buffers.directions, 1 / arma::sqrt(variance(model.basis.entries)));
  vec importance =
      arma::max(buffers.fisher % predictor_variance, arma::square(buffers.score) % largest);
  if (!outlying_variance) return importance;
  const vec outlying = arma::square(predictor_variance * (kOutlyingRoot / *outlying_variance));
  return arma::max(importance,
                   arma::clamp(outlying, 0, kMostOutlyingImportance) % arma::sign(block.weight));
}

void GlmInfluence::validate(const Schema& schema, uword entries) const {
  model.validate(schema);
  const uword size = model.basis.size();
  require_intact(entries == schema.columns() && parameters.n_elem == size &&
                 arma::size(inverse) == arma::size(size, size));
}

}  // namespace blb
