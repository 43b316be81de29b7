#include "engine/plan.h"

#include "estimators/estimator.h"
#include "estimators/glm/family.h"
#include "support/overloaded.h"

namespace blb {
namespace {

void validate_spec(const GlmSpec& spec) {
  require_intact(spec.solver <= Solver::kLbfgs);
  require_supported(spec.family, spec.link);
}

void validate_model(const GlmModel& model, const vec& parameters,
                    const std::optional<Shape>& shape) {
  require_intact(shape.has_value());
  validate_spec(model.spec);
  model.basis.validate(shape->schema);
  require_intact(parameters.is_empty() || parameters.n_elem == model.basis.size());
}

void validate_importance(const Importance& importance, const std::optional<Shape>& shape) {
  validate_model(importance.model, importance.parameters, shape);
  const uword size = importance.model.basis.size();
  require_intact(importance.parameters.n_elem == size && importance.precision.n_elem == size &&
                 arma::size(importance.inverse) == arma::size(size, size));
  const std::optional<ImportanceBound>& bound = importance.bound;
  require_intact(!bound || (bound->centre.n_elem == size && bound->scale.n_elem == size));
}

void validate_design(const SamplingDesign& design, const Shape& shape) {
  require_intact(design.scheme <= Scheme::kIndependent && !design.strata.empty());
  design.rows.validate();
  for (const SamplingDesign::Stratum& stratum : design.strata) {
    require_intact(stratum.take > 0 && stratum.take <= stratum.units &&
                   stratum.units <= shape.ranges.rows());
  }
}

void validate_draw(const Draw& draw, const Shape& shape) {
  validate_design(draw.design, shape);
  const ResampleSettings& resampling = draw.resampling;
  require_intact(
      draw.task <= Task::kCuts && draw.first >= 0 && draw.first <= INT32_MAX && draw.count > 0 &&
      draw.count <= INT32_MAX && draw.parts > 0 && draw.parts <= draw.design.strata.front().take &&
      resampling.method <= Method::kSubsampling && resampling.law <= CountLaw::kStationary &&
      resampling.block >= 1 && resampling.r > 0 && resampling.r <= INT32_MAX &&
      (!resampling.stopping || resampling.stopping->window > 0));
  if (draw.importance) validate_importance(*draw.importance, shape);
  if (!draw.starting_point) return;
  validate_model(draw.starting_point->model, {}, shape);
  draw.starting_point->start.validate(draw.starting_point->model.basis.size());
}

}  // namespace

void Plan::validate() const {
  if (const auto* glm = std::get_if<GlmSpec>(&spec)) validate_spec(*glm);
  if (shape) {
    shape->schema.validate();
    shape->ranges.validate();
    entry_names(spec, shape->schema);
  }
  std::visit(Overloaded{[](const GlmFirstPass& survey) { validate_spec(survey.spec); },
                        [&](const GlmPass& pass) {
                          validate_model(pass.model, pass.request.parameters, shape);
                        },
                        [&](const Importance& pass) { validate_importance(pass, shape); },
                        [](const auto& /*checked as it runs*/) {}},
             reduction);
  if (!draw) return;
  require_intact(shape.has_value());
  validate_draw(*draw, *shape);
}

}  // namespace blb
