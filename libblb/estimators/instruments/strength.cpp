#include "estimators/instruments/strength.h"

#include "linalg/triangular.h"

namespace blb {
namespace {

// The usual rule, under which the estimate's bias is about a tenth of that of least squares.
constexpr double kWeakF = 10;

LabelSums& cluster_scores(const StrengthPass& pass, Totals& totals) {
  return totals.label_sums(0, LabelSums(pass.excluded.n_cols * pass.alone.n_cols));
}

vec summed_squares(const StrengthPass& pass, Totals& totals) {
  vec found = totals.sum(0, pass.alone.n_cols);
  const LabelSums& clusters = cluster_scores(pass, totals);
  for (uword k = 0; k < clusters.size(); ++k) {
    found += arma::sum(arma::square(mat(clusters.sums(k), pass.excluded.n_cols, found.n_elem))).t();
  }
  return found;
}

}  // namespace

void StrengthPass::add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const {
  const Block& rows = stages.residual_rows(scanned.block, work);
  mat instruments;
  mat residuals;
  rows.multiply(excluded, instruments);
  rows.multiply(alone, residuals);
  const std::vector<int64_t>& labels = scanned.block.cluster;
  if (labels.empty()) {
    const vec weights = frequencies ? rows.weight : vec(arma::square(rows.weight));
    totals.sum(0, alone.n_cols) +=
        arma::square(residuals).t() * (weights % arma::sum(arma::square(instruments), 1));
    return;
  }
  LabelSums& clusters = cluster_scores(*this, totals);
  for (uword i = 0; i < rows.rows(); ++i) {
    double* sum = clusters[labels[i]];
    for (uword j = 0; j < residuals.n_cols; ++j) {
      for (uword z = 0; z < instruments.n_cols; ++z)
        *sum++ += rows.weight[i] * residuals.at(i, j) * instruments.at(i, z);
    }
  }
}

Report first_stage_strength(const TwoStages& stages, uword entries, const FullData& data,
                            std::vector<Notice>& notices) {
  const Basis& basis = stages.instruments;
  const arma::span z = stages.instrument_part();
  const arma::span v = stages.residual_part();
  const mat picks = basis.coefficients(arma::eye(basis.size(), basis.size()))
                        .rows(arma::find(basis.entries >= entries))
                        .t();
  mat excluded = stages.steps(stages.sums).first_factor.solve(picks);
  divide_by_upper(excluded, arma::chol(arma::symmatu(picks.t() * excluded)));
  const mat moved = excluded.t() * stages.sums.gram(z, z) * stages.first;
  const mat explained = moved.t() * moved;
  const mat inverse = Cholesky(explained, explained.diag()).inverse();
  const mat alone = inverse.each_row() / inverse.diag().t();

  StrengthPass pass;
  pass.stages = stages;
  pass.excluded.zeros(stages.width(), excluded.n_cols);
  pass.excluded(z, arma::span::all) = excluded;
  pass.alone.zeros(stages.width(), alone.n_cols);
  pass.alone(v, arma::span::all) = alone;
  pass.frequencies = data.frequencies;
  Totals totals = data.reduce(pass);

  const auto instruments = static_cast<double>(excluded.n_cols);
  const double spare = instruments - static_cast<double>(alone.n_cols) + 1;
  const double freedom =
      (data.frequencies && data.schema.has(Role::kWeight) ? data.units.weights().total
                                                          : stages.observations) -
      static_cast<double>(basis.size()) - data.absorbed;
  const vec mean_squares = 1 / inverse.diag() / spare;
  const vec usual =
      mean_squares * freedom / arma::sum(alone % (stages.sums.gram(v, v) * alone)).t();
  const vec robust = mean_squares * instruments / summed_squares(pass, totals);
  const uvec columns = data.schema.order(stages.endogenous);
  const std::vector<std::string> names = data.schema.column_names();
  Report report{
      BLB_REPORT_FIRST_STAGE,
      {},
      arma::join_rows(usual, robust, filled(usual.n_elem, spare), filled(usual.n_elem, freedom))};
  for (const uword column : columns) report.names.push_back(names[column]);

  const vec least = vec(arma::min(usual, robust)).replace(kNaN, 0);
  if (least.min() >= kWeakF) return report;
  notices.push_back(
      {BLB_CAUSE_WEAK_INSTRUMENTS,
       text("The instruments are weak for ", list_names(names, columns(arma::find(least < kWeakF))),
            ": the first stage's F is ", std::floor(10 * least.min()) / 10, ", which is below ",
            kWeakF,
            ". The estimate is then biased towards least squares and has heavy tails, so neither "
            "its standard error nor its interval can be trusted. Use stronger or fewer "
            "instruments."),
       index_range(0, entries),
       {least.min()}});
  return report;
}

}  // namespace blb
