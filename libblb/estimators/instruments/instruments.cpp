#include "estimators/instruments/instruments.h"

#include "columns/rank.h"
#include "estimators/instruments/resamples.h"
#include "estimators/instruments/strength.h"
#include "support/registry.h"

namespace blb {
namespace {

Assessment assess_instruments(const InstrumentEstimator& known, const mat& used,
                              const FullData& data) {
  const TwoStages& stages = known.full.value();
  const uword entries = data.schema.columns() - known.spec.excluded;
  Assessment found;
  found.for_subsets = std::make_shared<InstrumentEstimator>(known);
  auto terms = std::make_shared<InstrumentTerms>();
  terms->influence = {stages, entries};
  terms->packed = {InstrumentTerms::columns_in(stages), used};
  found.influence = std::make_shared<InstrumentInfluence>(terms->influence);
  found.linear_terms = terms;
  if (data.cluster_sums_pay(terms->width(), false)) found.cluster_terms = std::move(terms);
  ModelSummary summary;
  summary.deviance = summary.pearson = stages.squares;
  summary.rank = static_cast<double>(stages.regressors.size());
  summary.observations = stages.observations;
  const Report strength = first_stage_strength(stages, entries, data, found.notices);
  found.complete = [summary, strength](Result& result) {
    result.summary = summary;
    result.reports = {strength};
  };
  return found;
}

}  // namespace

void register_instruments(Registry& classes) {
  classes.add<InstrumentEstimator>("instruments");
  classes.add<StagePass>("two stages");
  classes.add<StrengthPass>("first stage");
  classes.add<InstrumentInfluence>("instrument influence");
  classes.add<InstrumentTerms>("instrument cluster terms");
}

std::vector<std::string> InstrumentEstimator::entry_names(const Schema& schema) const {
  if (!schema.has(Role::kResponse)) fail(Fault::kArgument, "a linear model needs a response");
  if (spec.endogenous.max() + spec.excluded >= schema.columns()) {
    fail(Fault::kArgument, "column number ", spec.endogenous.max(), " is endogenous and ",
         spec.excluded, " instruments follow the regressors, but the table has only ",
         schema.columns(), " columns");
  }
  if (schema.columns() > kMostGramColumns) {
    fail(Fault::kLimit, "a model with instruments is limited to ", kMostGramColumns,
         " columns, and there are ", schema.columns());
  }
  std::vector<std::string> names = schema.column_names();
  names.resize(names.size() - spec.excluded);
  return names;
}

std::unique_ptr<SubsetFit> InstrumentEstimator::fit_subset(const SubsetData& data) const {
  return fit_instrument_subset(spec, full, data);
}

Traits InstrumentEstimator::traits() const {
  Traits offered = Traits::fitted();
  offered.given_estimate = false;
  offered.fits_columns = true;
  offered.not_by_groups = "a model with instruments has one report of its first stage";
  return offered;
}

std::shared_ptr<const Pass> InstrumentEstimator::first_pass(bool estimating,
                                                            const Shortcuts& /*shortcuts*/) const {
  return estimating ? std::make_shared<StagePass>() : nullptr;
}

FullFit InstrumentEstimator::fit_full_data(const FullData& data) const {
  require_observations(data);
  FullFit fit;
  if (!data.estimating) return fit;
  const SolvedStages solved =
      solve_two_stages(spec, data.schema, data.first_pass, data.reduce, data.shortcuts());
  fit.refusal = solved.refusal;
  if (!fit.refusal.empty()) return fit;
  const TwoStages& stages = solved.stages;
  fit.estimate = stages.coefficients(stages.steps(stages.sums),
                                     data.schema.columns() - spec.excluded, fit.failures);
  fit.collinear = solved.collinear;
  InstrumentEstimator known = *this;
  known.full = stages;
  fit.assess = [known, used = solved.used](const FullData& clustered) {
    return assess_instruments(known, used, clustered);
  };
  return fit;
}

void InstrumentEstimator::validate(const Schema& schema) const {
  require_intact(!spec.endogenous.is_empty() && spec.endogenous.max() < kMaxColumns &&
                 spec.excluded <= kMaxColumns);
  if (full) full->validate(schema);
}

}  // namespace blb
