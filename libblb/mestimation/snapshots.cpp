#include "mestimation/snapshots.h"

#include "sampling/stream.h"

namespace blb {
namespace {

constexpr uword kSketchBins = 256;
// Snapshots lie a little further out than resamples do, so that few resamples are beyond them.
constexpr double kSnapshotSpread = 1.3;

}  // namespace

Snapshots choose_snapshots(const std::shared_ptr<const Influence>& influence, const Basis& basis,
                           const FullRoot& root, const vec& least_errors, const Reducer& reduce) {
  ScoreSketch sketch;
  sketch.influence = influence;
  sketch.entries = basis.position.n_elem;
  Totals totals = reduce(sketch);
  const mat moves = root.inverse * sketch.bins(totals);
  const vec errors = arma::sqrt(arma::sum(arma::square(basis.coefficients(moves)), 1));
  vec precision = 1 / arma::max(errors, least_errors);
  for (uword j = 0; j < precision.n_elem; ++j) {
    if (root.failures[j] != Failure::kNone) precision[j] = 0;
  }
  // Exponential weights less their mean are skewed as counts are, but never tie.
  mat changes(kSketchBins, kSnapshots);
  Stream stream(kSnapshots);
  for (double& change : changes) change = -std::log(stream.uniform()) - 1;
  return {kSnapshotSpread * moves * changes, precision};
}

Cholesky snapshot_factor(mat products) {
  constexpr double kRidge = 1e-8;
  products.diag() *= 1 + kRidge;
  return {arma::symmatu(products), products.diag()};
}

mat& ScoreSketch::bins(Totals& totals) const {
  return totals.sum(0, influence->score_count(entries), kSketchBins);
}

void ScoreSketch::add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const {
  const mat scores = influence->scores(scanned.block, work);
  mat& sums = bins(totals);
  require_intact(scores.n_cols == sums.n_rows);
  for (uword i = 0; i < scores.n_rows; ++i) {
    double* own =
        sums.colptr(mix(static_cast<uint64_t>(scanned.block.cluster.at(i))) % kSketchBins);
    for (uword j = 0; j < scores.n_cols; ++j) own[j] += scores.at(i, j);
  }
}

uword ScoreSketch::summed_values(const Schema& /*schema*/) const { return entries * kSketchBins; }

void ScoreSketch::validate(const Schema& schema) const {
  require_intact(schema.clustered && influence != nullptr);
  influence->validate(schema, entries);
}

}  // namespace blb
