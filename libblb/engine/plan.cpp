#include "engine/plan.h"

#include "estimators/estimator.h"
#include "estimators/family.h"
#include "support/overloaded.h"

namespace blb {
namespace {

void validate_spec(const GlmSpec& spec) {
  require_intact(spec.solver <= Solver::kLbfgs);
  require_supported(spec.family, spec.link);
}

void validate_model(const GlmModel& model, const vec& theta, const std::optional<Shape>& shape) {
  require_intact(shape.has_value());
  validate_spec(model.spec);
  model.basis.validate(shape->schema);
  require_intact(theta.is_empty() || theta.n_elem == model.basis.size());
}

void validate_importance(const Importance& importance, const std::optional<Shape>& shape) {
  validate_model(importance.model, importance.theta, shape);
  const uword size = importance.model.basis.size();
  require_intact(importance.theta.n_elem == size && importance.precision.n_elem == size &&
                 arma::size(importance.inverse) == arma::size(size, size));
  const std::optional<ImportanceCeiling>& ceiling = importance.ceiling;
  require_intact(!ceiling || (ceiling->centre.n_elem == size && ceiling->scale.n_elem == size));
}

void validate_design(const Design& design, const Shape& shape) {
  require_intact(design.scheme <= Scheme::kIndependent && !design.strata.empty());
  design.rows.validate();
  for (const Design::Stratum& stratum : design.strata) {
    require_intact(stratum.take > 0 && stratum.take <= stratum.units &&
                   stratum.units <= shape.coverage.rows());
  }
}

void validate_draw(const Draw& draw, const Shape& shape) {
  validate_design(draw.design, shape);
  const Recipe& recipe = draw.recipe;
  require_intact(draw.task <= Task::kCuts && draw.first >= 0 && draw.first <= INT32_MAX &&
                 draw.count > 0 && draw.count <= INT32_MAX && draw.parts > 0 &&
                 draw.parts <= draw.design.strata.front().take &&
                 recipe.method <= Method::kSubsampling && recipe.law <= CountLaw::kStationary &&
                 recipe.block >= 1 && recipe.r > 0 && recipe.r <= INT32_MAX &&
                 (!recipe.stopping || recipe.stopping->window > 0));
  if (draw.importance) validate_importance(*draw.importance, shape);
  if (!draw.guide) return;
  validate_model(draw.guide->model, {}, shape);
  draw.guide->start.validate(draw.guide->model.basis.size());
}

}  // namespace

void Plan::validate() const {
  if (const auto* glm = std::get_if<GlmSpec>(&spec)) validate_spec(*glm);
  if (shape) {
    shape->schema.validate();
    shape->coverage.validate();
    entry_names(spec, shape->schema);
  }
  std::visit(Overloaded{[](const GlmSurvey& survey) { validate_spec(survey.spec); },
                        [&](const GlmPass& pass) {
                          validate_model(pass.model, pass.request.theta, shape);
                        },
                        [&](const Importance& pass) { validate_importance(pass, shape); },
                        [](const auto& /*checked as it runs*/) {}},
             reduction);
  if (!draw) return;
  require_intact(shape.has_value());
  validate_draw(*draw, *shape);
}

}  // namespace blb
