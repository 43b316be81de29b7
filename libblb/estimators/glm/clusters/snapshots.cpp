#include "estimators/glm/clusters/snapshots.h"

#include "estimators/glm/family.h"
#include "estimators/glm/influence.h"
#include "estimators/glm/resamples/resampler.h"
#include "sampling/stream.h"

namespace blb {
namespace {

constexpr uword kSketchGroups = 256;
// Snapshots lie a little further out than resamples do, so that few resamples are beyond them.
constexpr double kSnapshotSpread = 1.3;

}  // namespace

vec Snapshots::reach(const GlmStartingPoint& full, const Block& block,
                     vec& predictor_variance) const {
  mat directions;
  predictor_variance =
      influence_directions(full.model.basis, block, full.anchor.value().inverse, directions);
  vec largest(block.rows(), arma::fill::zeros);
  for (uword j = 0; j < precision.n_elem; ++j) {
    kernels().raise_to_scaled(block.rows(), directions.colptr(j), precision[j], largest.memptr());
  }
  return arma::square(largest);
}

Snapshots choose_snapshots(const GlmStartingPoint& full, double dispersion, const Reducer& reduce) {
  ScoreSketch sketch;
  sketch.model = full.model;
  sketch.parameters = full.start.parameters;
  Totals totals = reduce(sketch);
  const GlmAnchor& known = full.anchor.value();
  const Basis& basis = full.model.basis;
  const mat influence = known.inverse * sketch.groups(totals);
  const vec errors = arma::sqrt(arma::sum(arma::square(basis.coefficients(influence)), 1));
  vec precision = 1 / errors_to_step_by(basis, errors, known.inverse, dispersion);
  for (uword j = 0; j < precision.n_elem; ++j) {
    if (known.failures[j] != Failure::kNone) precision[j] = 0;
  }
  // Exponential weights less their mean are skewed as counts are, but never tie.
  mat changes(kSketchGroups, kSnapshots);
  Stream stream(kSnapshots);
  for (double& change : changes) change = -std::log(stream.uniform()) - 1;
  return {kSnapshotSpread * influence * changes, precision};
}

mat remainders(const GlmModel& model, const Block& block, const GlmBuffers& at, const mat& steps) {
  const uword rows = block.rows();
  const Kernels& kernel = kernels();
  const Likelihood likelihood = likelihood_of(model.spec);
  const CentredRows centred{block.response.memptr(), block.weight.memptr(), at.eta.memptr(),
                            at.residual.memptr(),    at.score.memptr(),     at.fisher.memptr()};
  const vec once = filled(rows, 1);
  mat moves;
  block.multiply(steps, moves);
  mat found = moves;
  for (uword k = 0; k < steps.n_cols; ++k) {
    kernel.score_changes(likelihood, rows, centred, once.memptr(), found.colptr(k));
    kernel.multiply_add(rows, at.curvature.memptr(), moves.colptr(k), found.colptr(k));
  }
  if (!kernel.all_finite(found.n_elem, found.memptr())) found(arma::find_nonfinite(found)).zeros();
  return found;
}

void add_remainders(const Block& block, const mat& values, const RowTargets& targets,
                    uword offset) {
  const mat rows = values.t();
  for (uword i = 0; i < block.rows(); ++i) {
    const auto add = [&](const double* x, uword count, uword stride, uword column) {
      kernels().add_outer_product(kSnapshots, rows.colptr(i), {x, count, stride},
                                  targets[i] + offset + column * kSnapshots);
    };
    if (block.dense.n_cols > 0) add(block.dense.memptr() + i, block.dense.n_cols, block.rows(), 0);
    for (uword slot = 0; slot < block.slot_value.n_cols; ++slot) {
      add(block.slot_value.colptr(slot) + i, 1, 0, block.slot_column.at(i, slot));
    }
  }
}

Cholesky snapshot_factor(mat products) {
  constexpr double kRidge = 1e-8;
  products.diag() *= 1 + kRidge;
  return {arma::symmatu(products), products.diag()};
}

mat& ScoreSketch::groups(Totals& totals) const {
  return totals.sum(0, model.basis.size(), kSketchGroups);
}

void ScoreSketch::add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const {
  auto& buffers = work.get<GlmBuffers>();
  const Block& block = model.basis.apply(scanned.block, buffers.block);
  evaluate_rows(model, block, parameters, buffers);
  mat& sums = groups(totals);
  for (uword i = 0; i < block.rows(); ++i) {
    const uword group = mix(static_cast<uint64_t>(scanned.block.cluster.at(i))) % kSketchGroups;
    block.add_row(i, buffers.score[i], sums.colptr(group));
  }
}

uword ScoreSketch::summed_values(const Schema& /*schema*/) const {
  return model.basis.size() * kSketchGroups;
}

void ScoreSketch::validate(const Schema& schema) const {
  model.validate(schema);
  require_intact(schema.clustered && parameters.n_elem == model.basis.size());
}

}  // namespace blb
