#include "estimators/quantile_regression/influence.h"

namespace blb {

mat PlaneInfluence::scores(const Block& block, Workspace& /*work*/) const {
  const PlaneRows rows(coordinates, block);
  const uword size = coordinates.size();
  mat all(block.rows(), planes.size() * size, arma::fill::none);
  for (uword k = 0; k < planes.size(); ++k) {
    const vec pulls = rows.weight % planes[k].pulls(planes[k].residuals(rows));
    for (uword j = 0; j < size; ++j) all.col(k * size + j) = rows.x.col(j) % pulls;
  }
  return all;
}

mat PlaneInfluence::of_scores(mat scores) const {
  const uword size = coordinates.size();
  const uword columns = coordinates.to_entries.n_rows;
  mat all(planes.size() * columns, scores.n_cols, arma::fill::none);
  for (uword k = 0; k < planes.size(); ++k) {
    const mat& root = planes[k].root;
    all.rows(k * columns, (k + 1) * columns - 1) =
        coordinates.to_entries * root * root.t() * scores.rows(k * size, (k + 1) * size - 1);
  }
  return all;
}

vec PlaneInfluence::importance(const Block& block, const vec& /*variance*/,
                               Workspace& /*work*/) const {
  const PlaneRows rows(coordinates, block);
  vec leverage = squared_lengths(rows.x) / coordinates.total;
  if (!counted) leverage %= rows.weight;
  vec highest(block.rows(), arma::fill::zeros);
  for (const Plane& plane : planes) {
    const vec residuals = plane.residuals(rows);
    const vec share =
        leverage % arma::square(plane.pulls(residuals)) / (plane.tau * (1 - plane.tau));
    highest = arma::max(highest, arma::max(share, plane.nearness(rows.x, residuals)));
  }
  return arma::clamp(highest % rows.weight, 0, 1);
}

void PlaneInfluence::validate(const Schema& schema, uword /*entries*/) const {
  coordinates.validate(schema);
  require_intact(!planes.empty());
  for (const Plane& plane : planes) plane.validate(coordinates.size());
}

}  // namespace blb
