#include "estimators/glm/resamples/rows.h"

#include "estimators/glm/influence.h"
#include "estimators/glm/solving.h"

namespace blb {

Evaluation GlmRows::evaluate(const Request& request, const double* counts,
                             const Anchor* anchor) const {
  Totals totals;
  GlmBuffers work;
  for (const Block& block : blocks) {
    monitor->check();
    work.weight.set_size(block.rows());
    kernels().multiply(block.rows(), block.weight.memptr(), counts, work.weight.memptr());
    add_glm_terms(model, request, block, work.weight, totals, work);
    counts += block.rows();
  }
  Evaluation at = evaluation_from(model, request, totals);
  if (anchor != nullptr) anchor->add_to(at, request.parameters);
  return at;
}

RowValues GlmRows::values_at(const vec& parameters) const {
  RowValues values;
  for (vec* all : {&values.eta, &values.residual, &values.score, &values.fisher}) {
    all->set_size(size());
  }
  GlmBuffers work;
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

GlmSandwich GlmRows::sandwich(const Units& units, const mat& inverse, const vec& score,
                              const vec& counts) const {
  Sandwich sums(units, inverse.n_rows);
  vec predictor_variance(size(), arma::fill::none);
  mat directions;
  uword first = 0;
  for (const Block& block : blocks) {
    monitor->check();
    predictor_variance.subvec(first, first + block.rows() - 1) =
        influence_directions(model.basis, block, inverse, directions);
    sums.add(directions, score.memptr() + first, counts.memptr() + first);
    first += block.rows();
  }
  return {sums.finish(), std::move(predictor_variance)};
}

Diagnosed FittedRows::minimise(const double* counts, const Anchor* anchor, const vec& start) const {
  const Objective objective = rows.objective(counts, anchor);
  Solution found = newton(objective, newton_settings(rows.model.spec, rows.shortcuts()), start,
                          solution.reference);
  Diagnosis causes =
      diagnose(Variables::of(rows.model.basis), objective, found, diagnosis.failures);
  return {std::move(found), std::move(causes)};
}

}  // namespace blb
