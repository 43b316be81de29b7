#include "influence/whitening.h"

#include "support/numeric.h"

namespace blb {

Whitening::Whitening(const mat& covariance, const vec& squares)
    : scores_(squares.n_elem), kept_(arma::find(squares > 0 && squares < kInfinity)) {
  // Sums over a billion rows keep about this many digits.
  constexpr double kSmallestEigenvalue = 1e-10;
  const vec scale = 1 / arma::sqrt(squares(kept_));
  const mat scaled = covariance(kept_, kept_) % (scale * scale.t());
  vec values;
  mat vectors;
  if (kept_.is_empty() || !arma::eig_sym(values, vectors, arma::symmatu(scaled))) {
    kept_.reset();
    return;
  }
  const uvec real = arma::find(values > kSmallestEigenvalue);
  transform_ = vectors.cols(real);
  transform_ %= scale * (1 / arma::sqrt(values(real))).t();
}

}  // namespace blb
