#include "mestimation/snapshots.h"

#include "sampling/stream.h"

namespace blb {
namespace {

constexpr uword kSketchBins = 256;
// Snapshots lie a little further out than resamples do, so that few resamples are beyond them.
constexpr double kSnapshotSpread = 1.3;

// Enough to tell when a resample is separated.
constexpr int64_t kFewestKeptRows = 3000;
constexpr int64_t kKeptRowsPerCoefficient = 40;
// Rows are added until their sampling error in a replicate is this many standard errors. Once
// there are many, a larger error is accepted, which inflates a standard error by half a percent.
constexpr double kWantedRowError = 0.03;
constexpr double kManyKeptRows = 50000;
constexpr double kLargestRowError = 0.1;

}  // namespace

RowChances fewest_rows(const Influence& influence, uword parameters, int64_t rows) {
  const int64_t kept =
      std::max(kFewestKeptRows, kKeptRowsPerCoefficient * static_cast<int64_t>(parameters));
  const ImportanceScale scale = influence.importance_scale(kept, parameters);
  return {static_cast<double>(kept) / static_cast<double>(rows), scale.factor,
          static_cast<double>(kept) + scale.units};
}

RowChances enough_rows(const RowChances& fewest, double variance) {
  if (!std::isfinite(variance)) return {1, 0, kInfinity};
  const double wanted = std::min(variance / square(kWantedRowError), kManyKeptRows / fewest.rows);
  const double times = std::max({1.0, wanted, variance / square(kLargestRowError)});
  return {times * fewest.chance, times * fewest.importance_scale, times * fewest.rows};
}

vec sampling_variances(const RowChances& kept, const vec& importance) {
  return 1 / arma::clamp(kept.importance_scale * importance, std::min(kept.chance, 1.0), 1) - 1;
}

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
  const mat scores = influence->scores_or_influence(scanned.block, work);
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
