#include "influence/influence.h"

#include "support/numeric.h"

namespace blb {

vec precision_of(const vec& variance) {
  return vec(1 / arma::sqrt(variance)).replace(kInfinity, 0);
}

vec largest_squares(const mat& moves, const vec& precision) {
  vec largest(moves.n_rows, arma::fill::zeros);
  for (uword j = 0; j < precision.n_elem; ++j) {
    if (!(precision[j] > 0)) continue;
    kernels().raise_to_scaled(moves.n_rows, moves.colptr(j), precision[j], largest.memptr());
  }
  kernels().multiply(moves.n_rows, largest.memptr(), largest.memptr(), largest.memptr());
  return largest;
}

vec Influence::importance(const Block& block, const vec& variance, Workspace& work) const {
  const mat influence = of(block, work);
  require_intact(influence.n_cols == variance.n_elem);
  return largest_squares(influence, precision_of(variance));
}

// A row that carries 1/factor of a variance is in every subset, and lighter ones are drawn so that
// none carries more there.
ImportanceScale Influence::importance_scale(int64_t b, uword rank) const {
  // So no sampled row carries over 5%, however small b is, nor over 1% where b allows.
  constexpr double kSmallestFactor = 20;
  constexpr double kAmpleFactor = 100;
  const auto entries = static_cast<double>(rank);
  const double factor = std::clamp(static_cast<double>(b) / entries, kSmallestFactor, kAmpleFactor);
  return {factor, factor * entries};
}

mat Influence::scores_or_influence(const Block& block, Workspace& work) const {
  mat found = scores(block, work);
  if (found.is_empty()) found = of(block, work);
  return found;
}

}  // namespace blb
