#include "estimators/stacked/stack.h"

namespace blb {
namespace {

class StackBuilder {
 public:
  StackBuilder(const Recipe& recipe, const Schema& schema, Stack& stack)
      : recipe_(recipe),
        stack_(stack),
        averages_(stack.averages),
        in_block_(arma::sort_index(schema.order)),
        offset_(schema.has(Role::kOffset)) {}

  void add_effects() {
    const uword count = add({});
    std::optional<uword> fitted;
    for (const Effect& effect : recipe_.effects) {
      if (effect.type != EffectType::kSlope) {
        add_contrasts(effect, count);
        continue;
      }
      if (!fitted) fitted = add_predictor(outcome(0));
      const uword derivative = add_predictor(
          {effect.coefficients, in_block_(effect.columns), effect.factors, Link::kIdentity});
      add_entry({{0, add({Summand::Value::kSlope, Arm::kBoth, *fitted, derivative}), count}},
                effect.coefficients);
    }
  }

  void add_treatment(const Treatment& treatment) {
    const Arm target = treatment.estimand == Estimand::kAll ? Arm::kBoth : Arm::kTreated;
    const uword count = add({Summand::Value::kOne, target});
    const std::vector<Quotient> treated = mean_under(Arm::kTreated, treatment, target, count);
    const std::vector<Quotient> untreated = mean_under(Arm::kUntreated, treatment, target, count);
    std::vector<Quotient> difference = treated;
    for (const Quotient& part : untreated) {
      difference.push_back({0, part.numerator, part.denominator, -part.sign});
    }
    const bool pooled = recipe_.modelled_arms() == std::vector{Arm::kBoth};
    const uvec compared = pooled ? differing(recipe_.effects.front(), 1) : uvec();
    for (const std::vector<Quotient>& parts : {difference, treated, untreated}) {
      add_entry(parts, compared);
    }
  }

 private:
  uword add(const Summand& sum) {
    averages_.sums.push_back(sum);
    return averages_.sums.size() - 1;
  }

  uword add_predictor(Predictor predictor) {
    averages_.predictors.push_back(std::move(predictor));
    return averages_.predictors.size() - 1;
  }

  void add_entry(const std::vector<Quotient>& parts, const uvec& compared, bool ratio = false) {
    for (Quotient part : parts) {
      part.entry = averages_.each;
      averages_.quotients.push_back(part);
    }
    stack_.compared.push_back(compared);
    stack_.ratios.resize(++averages_.each);
    stack_.ratios.back() = ratio ? 1 : 0;
  }

  // The linear predictor of outcome model number m.
  Predictor outcome(size_t m) const {
    const uvec own = index_range(0, recipe_.columns);
    return {own + stack_.coefficients_of(m).a, in_block_(own), filled(own.n_elem, 1), recipe_.link,
            offset_};
  }

  Predictor under(const Effect& effect, uword setting) const {
    Predictor predictor = outcome(0);
    predictor.factors(effect.coefficients).zeros();
    const vec factors = arma::join_cols(predictor.factors, effect.factors.col(setting));
    const uvec used = arma::find(factors);
    predictor.coefficients =
        arma::join_cols(predictor.coefficients, effect.coefficients).eval()(used);
    predictor.columns =
        arma::join_cols(predictor.columns, in_block_(effect.columns.col(setting))).eval()(used);
    predictor.factors = factors(used);
    return predictor;
  }

  static uvec differing(const Effect& effect, uword setting) {
    return effect.coefficients(arma::find(effect.factors.col(setting) != effect.factors.col(0) ||
                                          effect.columns.col(setting) != effect.columns.col(0)));
  }

  void add_contrasts(const Effect& effect, uword count) {
    const auto mean_at = [&](uword setting) {
      return add({Summand::Value::kMean, Arm::kBoth, add_predictor(under(effect, setting))});
    };
    const uword reference = mean_at(0);
    for (uword setting = 1; setting < effect.columns.n_cols; ++setting) {
      const uword mean = mean_at(setting);
      if (effect.type == EffectType::kRatio) {
        add_entry({{0, mean, reference}}, differing(effect, setting), true);
      } else {
        add_entry({{0, mean, count}, {0, reference, count, -1}}, differing(effect, setting));
      }
    }
  }

  // The rows of an arm, weighted to stand for the target. With a propensity e, the odds of the
  // other arm are (1 - e) / e or its inverse, and one more than that is 1 / e or 1 / (1 - e).
  Summand balanced(Arm arm, const Treatment& treatment, Arm target) {
    const uword size = treatment.columns.n_elem;
    const uvec own = index_range(0, size) + stack_.coefficients_of(stack_.views.size() - 1).a;
    Summand sum{Summand::Value::kResponse, arm};
    sum.odds = add_predictor({own, in_block_(treatment.columns),
                              filled(size, arm == Arm::kTreated ? -1 : 1), Link::kLog});
    sum.constant = target == Arm::kBoth ? 1 : 0;
    return sum;
  }

  // The target's mean outcome, if all of it were in that arm. `count` is its size.
  std::vector<Quotient> mean_under(Arm arm, const Treatment& treatment, Arm target, uword count) {
    const bool pooled = !recipe_.effects.empty();
    const bool modelled = treatment.adjustment == Adjustment::kGFormula;
    if (arm == target && !(modelled && pooled))
      return {{0, add({Summand::Value::kResponse, arm}), count}};
    if (treatment.adjustment == Adjustment::kWeighting) {
      Summand sum = balanced(arm, treatment, target);
      const uword outcomes = add(sum);
      sum.value = Summand::Value::kOne;
      return {{0, outcomes, add(sum)}};
    }
    const auto side = static_cast<uword>(arm);
    const uword predictor =
        add_predictor(pooled ? under(recipe_.effects.front(), side) : outcome(side));
    const Quotient predicted{0, add({Summand::Value::kMean, target, predictor}), count};
    if (modelled) return {predicted};
    Summand sum = balanced(arm, treatment, target);
    const uword outcomes = add(sum);
    sum.value = Summand::Value::kMean;
    sum.predictor = predictor;
    return {predicted, {0, outcomes, count}, {0, add(sum), count, -1}};
  }

  const Recipe& recipe_;
  Stack& stack_;
  Averages& averages_;
  uvec in_block_;  // the place of each column of the model matrix
  bool offset_;
};

}  // namespace

Stack::Stack(const Recipe& recipe, const Schema& schema)
    : views(recipe.views(schema)), models(recipe.models()) {
  if (recipe.treatment && recipe.treatment->adjustment == Adjustment::kGFormula) {
    views.pop_back();
    models.pop_back();
  }
  averages.columns = schema.columns();
  averages.coefficients = coefficients_of(views.size() - 1).b + 1;
  if (!recipe.groups.empty()) {
    averages.by = {schema.required_extra(recipe.group_extra),
                   static_cast<uword>(recipe.groups.size())};
  }
  StackBuilder builder(recipe, schema, *this);
  if (!recipe.treatment) {
    builder.add_effects();
    return;
  }
  averages.treatment = schema.required_extra(recipe.treatment->extra);
  builder.add_treatment(*recipe.treatment);
}

arma::span Stack::coefficients_of(size_t m) const {
  uword first = 0;
  for (size_t earlier = 0; earlier < m; ++earlier) first += views[earlier].size();
  return arma::span(first, first + views[m].size() - 1);
}

Failures Stack::entry_failures(const Failures& of_coefficients, bool full) const {
  Failures found(averages.entries(), Failure::kNone);
  if (std::count(of_coefficients.begin(), of_coefficients.end(), Failure::kUnconverged) > 0) {
    found.assign(found.size(), Failure::kUnconverged);
    return found;
  }
  const auto is_separated = [&](uword j) { return of_coefficients[j] == Failure::kSeparated; };
  for (uword entry = 0; entry < averages.each; ++entry) {
    if (!(full || ratios[entry] != 0) ||
        std::none_of(compared[entry].begin(), compared[entry].end(), is_separated)) {
      continue;
    }
    for (uword j = entry; j < found.size(); j += averages.each) found[j] = Failure::kSeparated;
  }
  return found;
}

void Stack::validate(const Schema& schema) const {
  require_intact(!views.empty() && models.size() == views.size());
  for (size_t m = 0; m < views.size(); ++m) {
    views[m].validate(schema);
    require_intact(models[m] && models[m]->traits().full_fit);
    models[m]->validate(views[m].schema);
  }
  averages.validate(schema);
  require_intact(averages.coefficients == coefficients_of(views.size() - 1).b + 1 &&
                 compared.size() == averages.each && ratios.n_elem == averages.each);
  for (const uvec& listed : compared) require_intact(arma::all(listed < averages.coefficients));
}

void TangentPass::add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const {
  RowTargets targets;
  targets.fill(tangents(totals).memptr());
  averages.add_tangents(scanned.block, at, targets, work);
}

void TangentPass::validate(const Schema& schema) const {
  averages.validate(schema);
  require_intact(arma::size(at) == arma::size(averages.columns, averages.predictors.size()));
}

}  // namespace blb
