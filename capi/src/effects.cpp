// Estimators of effects: average ones, a treatment's, and those that instruments identify.
#include "convert.h"
#include "estimators/glm/glm.h"
#include "estimators/instruments/instruments.h"
#include "estimators/stacked/stacked.h"
#include "handles.h"

using namespace blb;
using namespace blb::capi;

namespace {

// Each is below `end`.
uvec copy_numbers(const int64_t* numbers, uword count, uword end, const char* name) {
  present(numbers, name);
  uvec copies(count);
  for (uword i = 0; i < count; ++i) {
    if (numbers[i] < 0 || numbers[i] >= static_cast<int64_t>(end))
      fail(Fault::kArgument, name, " has ", numbers[i], ", but each must be from 0 to ", end - 1);
    copies[i] = static_cast<uword>(numbers[i]);
  }
  return copies;
}

uvec distinct_columns(const int64_t* columns, int64_t count, const char* name) {
  uvec copies = copy_numbers(columns, checked_size(count, "count"), kMaxColumns, name);
  if (arma::unique(copies).eval().n_elem < copies.n_elem)
    fail(Fault::kArgument, name, " lists a column twice");
  return copies;
}

StackedEstimator& effects_in(const blb_estimator* estimator, const char* name) {
  auto* effects = dynamic_cast<StackedEstimator*>(present(estimator, name)->value.get());
  if (effects == nullptr || effects->recipe.treatment)
    fail(Fault::kArgument, name, " must be from blb_estimator_effects()");
  return *effects;
}

}  // namespace

blb_status blb_estimator_instruments(const int64_t* endogenous, int64_t count, int64_t instruments,
                                     blb_estimator** estimator) {
  return create(estimator, "estimator", [&] {
    auto model = std::make_shared<InstrumentEstimator>();
    model->spec.endogenous = arma::sort(distinct_columns(endogenous, count, "endogenous"));
    model->spec.excluded = checked_size(instruments, "instruments");
    return model;
  });
}

blb_status blb_estimator_effects(const blb_estimator* glm, int64_t columns,
                                 blb_estimator** estimator) {
  return create(estimator, "estimator", [&] {
    const auto* model = dynamic_cast<const GlmEstimator*>(present(glm, "glm")->value.get());
    if (model == nullptr || !glm->groups.empty())
      fail(Fault::kArgument, "effects are taken in one GLM, and the estimator is not one");
    auto effects = std::make_shared<StackedEstimator>();
    effects->recipe.outcome = std::make_shared<GlmEstimator>(model->spec);
    effects->recipe.link = model->spec.link;
    effects->recipe.columns = checked_size(columns, "columns");
    return effects;
  });
}

blb_status blb_estimator_add_effect(blb_estimator* effects, blb_effect type,
                                    const char* const* names, int64_t settings,
                                    const int64_t* coefficients, int64_t count,
                                    const int64_t* columns, const double* factors) {
  return guarded([&] {
    Recipe& recipe = effects_in(effects, "effects").recipe;
    Effect effect;
    effect.type = checked<EffectType>(type, BLB_EFFECT_RATIO, "type");
    const bool slope = effect.type == EffectType::kSlope;
    require(slope ? settings == 1 : settings > 1, "settings", settings,
            slope ? "1 for a slope" : "at least 2");
    const uword across = checked_size(settings, "settings");
    const uword down = checked_size(count, "count");
    effect.names = copy_names(names, slope ? 1 : across - 1);
    effect.coefficients = copy_numbers(coefficients, down, recipe.columns, "coefficients");
    effect.columns =
        arma::reshape(copy_numbers(columns, down * across, kMaxColumns, "columns"), down, across);
    effect.factors = mat(present(factors, "factors"), down, across);
    if (!effect.factors.is_finite()) fail(Fault::kArgument, "the factors must be finite");
    recipe.effects.push_back(std::move(effect));
  });
}

blb_status blb_estimator_treatment(const blb_estimator* outcome, const char* extra,
                                   const int64_t* columns, int64_t count, blb_adjustment adjustment,
                                   blb_estimand estimand, blb_estimator** estimator) {
  return create(estimator, "estimator", [&] {
    auto stack = std::make_shared<StackedEstimator>();
    stack->recipe = effects_in(outcome, "outcome").recipe;
    const std::vector<Effect>& effects = stack->recipe.effects;
    if (!outcome->groups.empty() || effects.size() > 1 ||
        (effects.size() == 1 &&
         (effects[0].type != EffectType::kDifference || effects[0].names.size() != 1))) {
      fail(Fault::kArgument,
           "outcome must have no groups, and no effect but one difference between two settings");
    }
    const Family family = dynamic_cast<const GlmEstimator&>(*stack->recipe.outcome).spec.family;
    GlmSpec logistic;
    logistic.family = Family::kBinomial;
    logistic.link = Link::kLogit;
    Treatment& treatment = stack->recipe.treatment.emplace();
    treatment.extra = present(extra, "extra");
    treatment.adjustment = checked<Adjustment>(adjustment, BLB_ADJUSTMENT_GFORMULA, "adjustment");
    treatment.estimand = checked<Estimand>(estimand, BLB_ESTIMAND_ATT, "estimand");
    treatment.propensity = std::make_shared<GlmEstimator>(logistic);
    treatment.columns = distinct_columns(columns, count, "columns");
    treatment.shares = family == Family::kBinomial;
    return stack;
  });
}
