#include "estimators/glm/resamples/rows.h"

namespace blb {

Evaluation GlmRows::evaluate(const Request& request, const double* counts) const {
  Totals totals;
  Workspace work;
  for (const Block& block : blocks) {
    monitor->check();
    work.weight.set_size(block.rows());
    kernels().multiply(block.rows(), block.weight.memptr(), counts, work.weight.memptr());
    add_glm_terms(model, request, block, work.weight, totals, work);
    counts += block.rows();
  }
  return evaluation_from(model, request, totals);
}

RowValues GlmRows::values_at(const vec& parameters) const {
  RowValues values;
  for (vec* all : {&values.eta, &values.residual, &values.score, &values.fisher}) {
    all->set_size(size());
  }
  Workspace work;
  uword first = 0;
  for (const Block& block : blocks) {
    evaluate_rows(model, block, parameters, work);
    const arma::span span(first, first + block.rows() - 1);
    values.eta(span) = work.eta;
    values.residual(span) = work.residual;
    values.score(span) = work.score;
    values.fisher(span) = arma::max(work.fisher, arma::abs(work.curvature));
    first += block.rows();
  }
  return values;
}

mat GlmRows::gradients(const mat& counts, const vec& score) const {
  mat sums(model.basis.size(), counts.n_cols, arma::fill::zeros);
  uword first = 0;
  for (const Block& block : blocks) {
    monitor->check();
    block.add_transposed(score.memptr() + first,
                         {counts.memptr() + first, counts.n_cols, counts.n_rows}, sums);
    first += block.rows();
  }
  return sums;
}

}  // namespace blb
