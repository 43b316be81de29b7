#include "estimators/glm/resamples/calibration.h"

namespace blb {
namespace {

// Any positive factors are valid, since resamples are measured from the fit that they give.
constexpr double kLargestAdjustment = 0.75;

}  // namespace

// The regression estimator's factors, 1 + (count - 1) * score * x' lambda.
void calibrate(GlmRows& rows, const vec& counts, const vec& parameters) {
  const vec score = rows.values_at(parameters).score;
  if (!score.is_finite()) return;
  const vec leeway = arma::clamp(counts - 1, 0, kInfinity) % score;
  mat gradient = -rows.model.penalty_times(parameters);
  mat spread(parameters.n_elem, parameters.n_elem, arma::fill::zeros);
  uword first = 0;
  for (const Block& block : rows.blocks) {
    rows.monitor->check();
    const arma::span span(first, first + block.rows() - 1);
    const vec pull = counts(span) % score(span);
    block.add_transposed(pull, gradient);
    block.add_gram(pull % leeway(span), spread);
    first += block.rows();
  }
  spread = arma::symmatu(spread);
  const mat lambda = Cholesky(spread, spread.diag()).solve(-gradient);
  mat shift;
  first = 0;
  for (Block& block : rows.blocks) {
    block.multiply(lambda, shift);
    shift %= leeway.subvec(first, first + block.rows() - 1);
    block.weight %= 1 + arma::clamp(shift, -kLargestAdjustment, kLargestAdjustment);
    first += block.rows();
  }
}

}  // namespace blb
