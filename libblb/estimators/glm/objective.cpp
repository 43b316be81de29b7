#include "estimators/glm/objective.h"

#include "estimators/glm/family.h"
#include "estimators/glm/likelihood_constants.h"

namespace blb {
namespace {

enum TermSlot : uint8_t { kTermSums, kTermGradient, kTermHessian, kTermMeat };
enum TermSum : uint8_t {
  kDevianceSum,
  kPearsonSum,
  kFisherSum,
  kFisherEta2Sum,
  kConstantDevianceSum,
  kRoundedLikelihoodSum,
  kTermSumCount
};

// Newton's method drives the score of a separated row well below this share of the model's scale.
constexpr double kEdgeScore = 1e-7;

RowSums evaluate_at_eta(const GlmModel& model, const Block& block, const vec& weight,
                        GlmBuffers& work, bool with_deviance = true) {
  const uword n = block.rows();
  for (vec* terms : {&work.residual, &work.score, &work.curvature, &work.fisher}) {
    terms->set_size(n);
  }
  return kernels().evaluate(
      likelihood_of(model.spec), n, block.response.memptr(), weight.memptr(), work.eta.memptr(),
      {work.residual.memptr(), work.score.memptr(), work.curvature.memptr(), work.fisher.memptr()},
      with_deviance);
}

void predict(const Block& block, const vec& parameters, GlmBuffers& work) {
  block.multiply(parameters, work.eta);
  work.eta += block.offset;
}

RowSums evaluate_first_guess(const GlmModel& model, const Block& block, const vec& weight,
                             GlmBuffers& work) {
  work.eta.set_size(block.rows());
  for (uword i = 0; i < block.rows(); ++i) {
    work.eta[i] = link_function(
        model.spec.link, starting_mean(model.spec, block.response[i], block.weight[i], model.mean));
  }
  const RowSums sums = evaluate_at_eta(model, block, weight, work);
  work.score += work.fisher % (work.eta - block.offset);
  return sums;
}

void add_curvature(const GlmModel& model, Curvature curvature, const Block& block,
                   const vec& weight, Totals& totals, GlmBuffers& work) {
  if (curvature == Curvature::kNone) return;
  if (curvature == Curvature::kDiagonal) {
    block.add_gram_diagonal(work.fisher, totals.sum(kTermHessian, block.columns));
    return;
  }
  if (curvature == Curvature::kInterior) flatten_edge_rows(model, block, work);
  const vec& fitted = curvature == Curvature::kExpected ? work.fisher : work.curvature;
  block.add_gram(curvature == Curvature::kGram ? weight : fitted,
                 totals.sum(kTermHessian, block.columns, block.columns));
}

// Overwrites the buffers.
void add_summary(const GlmModel& model, const Block& block, const vec& weight, Totals& totals,
                 GlmBuffers& work) {
  mat& sums = totals.sum(kTermSums, kTermSumCount);
  if (!model.lbfgs) {
    work.score %= work.score;
    block.add_gram(work.score, totals.sum(kTermMeat, block.columns, block.columns));
  }
  if (model.fractional && model.spec.family == Family::kBinomial) {
    const vec& trials = block.trials.is_empty() ? weight : block.trials;
    for (uword i = 0; i < block.rows(); ++i) {
      if (weight[i] == 0 || trials[i] == 0) continue;
      const double y = block.response[i];
      sums[kRoundedLikelihoodSum] +=
          weight[i] / trials[i] * binomial_log_mass(y, trials[i], y - work.residual[i]);
    }
  }
  if (model.basis.intercept) {
    work.eta.fill(link_function(model.spec.link, model.mean));
  } else {
    work.eta = block.offset;
  }
  sums[kConstantDevianceSum] += evaluate_at_eta(model, block, weight, work).deviance;
}

void add_penalty(const GlmModel& model, const vec& parameters, Evaluation& at) {
  if (!parameters.is_empty()) {
    const vec pull = model.penalty_times(parameters);
    at.objective += arma::dot(parameters, pull);
    at.gradient -= pull;
  }
  const uword size = model.basis.size();
  if (at.curvature == Curvature::kDiagonal) {
    at.hessian += model.penalty_times(filled(size, 1));
  } else if (at.curvature != Curvature::kNone) {
    at.hessian += model.penalty_hessian();
  }
}

}  // namespace

void flatten_edge_rows(const GlmModel& model, const Block& block, GlmBuffers& work) {
  if (!can_diverge(model.spec)) return;
  const double top = likelihood_of(model.spec).variance == Variance::kBinomial ? 1 : kInfinity;
  const double limit = kEdgeScore * model.scale;
  for (uword i = 0; i < block.rows(); ++i) {
    if (std::abs(work.score[i]) < limit && (block.response[i] <= 0 || block.response[i] >= top)) {
      work.curvature[i] = 0;
    }
  }
}

void evaluate_rows(const GlmModel& model, const Block& block, const vec& parameters,
                   GlmBuffers& work) {
  predict(block, parameters, work);
  evaluate_at_eta(model, block, block.weight, work, false);
}

void add_glm_terms(const GlmModel& model, const Request& request, const Block& block,
                   const vec& weight, Totals& totals, GlmBuffers& work) {
  const bool guessing = request.parameters.is_empty();
  if (!guessing) predict(block, request.parameters, work);
  const RowSums rows = guessing ? evaluate_first_guess(model, block, weight, work)
                                : evaluate_at_eta(model, block, weight, work, request.value);
  mat& sums = totals.sum(kTermSums, kTermSumCount);
  sums[kDevianceSum] += rows.deviance;
  sums[kPearsonSum] += rows.pearson;
  sums[kFisherSum] += rows.fisher;
  sums[kFisherEta2Sum] += rows.fisher_eta2;
  block.add_transposed(work.score, totals.sum(kTermGradient, block.columns));
  add_curvature(model, request.curvature, block, weight, totals, work);
  if (request.summary) add_summary(model, block, weight, totals, work);
}

Evaluation evaluation_from(const GlmModel& model, const Request& request, Totals& totals) {
  const uword size = model.basis.size();
  const mat& sums = totals.sum(kTermSums, kTermSumCount);
  Evaluation at;
  at.objective = sums[kDevianceSum];
  at.statistics = {sums[kDevianceSum], sums[kPearsonSum], sums[kConstantDevianceSum],
                   sums[kRoundedLikelihoodSum]};
  // Under separation the residuals vanish, so they cannot set the scale.
  at.dispersion = is_bounded(model.spec) ? model.scale : sums[kPearsonSum] / model.observations;
  at.magnitude = sums[kFisherEta2Sum] + (is_power_link(model.spec.link) ? 0 : sums[kFisherSum]);
  at.gradient = totals.sum(kTermGradient, size);
  at.curvature = request.curvature;
  if (request.curvature == Curvature::kDiagonal) {
    at.hessian = totals.sum(kTermHessian, size);
  } else if (request.curvature != Curvature::kNone) {
    at.hessian = std::move(totals.sum(kTermHessian, size, size));
    at.hessian = arma::symmatu(at.hessian);
  }
  at.summary = request.summary;
  if (request.summary && !model.lbfgs) at.meat = arma::symmatu(totals.sum(kTermMeat, size, size));
  if (model.spec.ridge > 0) add_penalty(model, request.parameters, at);
  return at;
}

bool fits_exactly(const GlmModel& model, const Evaluation& at) {
  // The square of what is left of a residual: by Newton's method at an edge, and else by rounding.
  constexpr double kEdgeSquare = 1e-14;
  constexpr double kRoundingSquare = 1e-26;
  if (model.spec.ridge > 0) return false;
  return at.statistics[kPearson] <= (is_bounded(model.spec)
                                         ? kEdgeSquare * model.scale * model.observations
                                         : kRoundingSquare * at.magnitude);
}

void GlmPass::add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const {
  auto& buffers = work.get<GlmBuffers>();
  add_glm_terms(model, request, model.basis.apply(scanned.block, buffers.block),
                scanned.block.weight, totals, buffers);
}

void GlmPass::validate(const Schema& schema) const {
  model.validate(schema);
  require_intact(request.parameters.is_empty() || request.parameters.n_elem == model.basis.size());
}

Objective objective_by_passes(const GlmModel& model, const Reducer& reduce) {
  return [&model, &reduce](const Request& request) {
    GlmPass pass;
    pass.model = model;
    pass.request = request;
    Totals totals = reduce(pass);
    return evaluation_from(model, request, totals);
  };
}

}  // namespace blb
