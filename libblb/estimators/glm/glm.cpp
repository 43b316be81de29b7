#include "estimators/glm/glm.h"

#include "columns/rank.h"
#include "estimators/glm/clusters/terms.h"
#include "estimators/glm/family.h"
#include "estimators/glm/full_fit.h"
#include "estimators/glm/influence.h"
#include "estimators/glm/objective.h"
#include "estimators/glm/refinement.h"
#include "estimators/glm/resamples/glm_subset.h"
#include "support/registry.h"

namespace blb {
namespace {

SharedEstimator starting_from(GlmStartingPoint point) {
  auto estimator = std::make_shared<GlmEstimator>(point.model.spec);
  estimator->starting_point = std::move(point);
  return estimator;
}

GlmSpec allowed_spec(GlmSpec spec, const Shortcuts& shortcuts) {
  if (spec.solver == Solver::kAuto && !shortcuts.allow(Shortcut::kAutomaticLbfgs))
    spec.solver = Solver::kNewton;
  return spec;
}

// `split` says that a binomial weight times its share is not whole.
void read_counts(Family family, bool split, const FullData& data, Assessment& found) {
  // A quasi family's response may be a share that no count of successes stands behind.
  const bool trials = family == Family::kBinomial || (family == Family::kQuasibinomial && !split);
  if (trials) found.counting = Counting::kTrials;
  if (!split || !data.frequencies || data.schema.clustered) return;
  found.notices.push_back(
      {BLB_CAUSE_SPLIT_SUCCESSES,
       text("The counts times the shares in '", data.schema.name(Role::kResponse),
            "' are not whole numbers of successes, so ",
            trials ? "they were rounded for resampling. If each observation is itself a share, use "
                     "the quasibinomial family."
                   : "each observation was taken to have its row's share. If they are trials, the "
                     "standard errors are far too small: give the shares exactly."),
       index_range(0, data.schema.columns())});
}

}  // namespace

void register_glm(Registry& classes) {
  classes.add<GlmEstimator>("GLM");
  classes.add<GlmFirstPass>("GLM first pass");
  classes.add<GlmPass>("GLM objective");
  classes.add<RefinementPass>("GLM refinement");
  classes.add<GlmInfluence>("GLM influence");
  classes.add<GlmTerms>("GLM cluster terms");
}

std::vector<std::string> GlmEstimator::entry_names(const Schema& schema) const {
  require_supported(spec.family, spec.link);
  require_columns(schema);
  if (!schema.has(Role::kResponse)) fail(Fault::kArgument, "a GLM needs a response");
  if (spec.family == Family::kNegativeBinomial && !spec.theta) {
    fail(Fault::kArgument, "the negative binomial family needs its theta to be set");
  }
  if (!uses_lbfgs(spec, schema) && schema.columns() > kMostGramColumns) {
    fail(Fault::kLimit, "Newton's method is limited to ", kMostGramColumns,
         " columns, and there are ", schema.columns(), ": use L-BFGS");
  }
  return schema.column_names();
}

std::unique_ptr<SubsetFit> GlmEstimator::fit_subset(const SubsetData& data) const {
  return fit_glm_subset(spec, starting_point, data);
}

Traits GlmEstimator::traits() const {
  Traits offered = Traits::fitted();
  offered.given_estimate = false;
  offered.fits_columns = spec.ridge == 0;
  offered.often_counted = spec.family == Family::kBinomial || spec.family == Family::kPoisson;
  offered.remedies = {"Merge or drop those terms, or add a ridge penalty",
                      "Merge rare levels, or add a ridge penalty",
                      "Try another link, or a simpler model"};
  return offered;
}

std::shared_ptr<const Pass> GlmEstimator::first_pass(bool estimating,
                                                     const Shortcuts& shortcuts) const {
  auto pass = std::make_shared<GlmFirstPass>();
  pass->spec = allowed_spec(spec, shortcuts);
  pass->products = estimating;
  return pass;
}

FullFit GlmEstimator::fit_full_data(const FullData& data) const {
  require_observations(data);
  const GlmSpec used = allowed_spec(spec, data.shortcuts());
  const GlmSums sums(used, data.estimating, data.schema, data.first_pass);
  FullFit fit = data.estimating ? fit_glm(used, sums, data, starting_from) : FullFit();
  const bool lbfgs =
      uses_lbfgs(used, data.schema) &&
      (used.solver == Solver::kLbfgs || data.shortcuts().take(Shortcut::kAutomaticLbfgs));
  fit.assess = [assess = fit.assess, used, lbfgs,
                split = sums.split_successes](const FullData& clustered) {
    Assessment found = assess(clustered);
    if (!found.for_subsets) found.for_subsets = std::make_shared<GlmEstimator>(used);
    read_counts(used.family, split, clustered, found);
    found.complete = [complete = found.complete, lbfgs](Result& result) {
      if (complete) complete(result);
      result.solver = lbfgs ? Solver::kLbfgs : Solver::kNewton;
    };
    return found;
  };
  if (sums.fractional) fit.notices.push_back(fractional_counts(data.schema));
  return fit;
}

void GlmEstimator::validate(const Schema& schema) const {
  validate_spec(spec);
  if (starting_point) starting_point->validate(schema);
}

}  // namespace blb
