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

GlmSpec allowed_spec(GlmSpec spec, const Shortcuts& shortcuts) {
  if (spec.solver == Solver::kAuto && !shortcuts.allow(Shortcut::kAutomaticLbfgs))
    spec.solver = Solver::kNewton;
  return spec;
}

GlmSums checked_sums(const GlmSpec& spec, const FullData& data) {
  GlmFirstPass pass;
  pass.spec = spec;
  pass.products = data.estimating;
  GlmSums sums(pass, data.schema, data.first_pass);
  if (sums.thinned_share.is_empty() ||
      (sums.settles_rank() && data.shortcuts.take(Shortcut::kThinnedGram))) {
    return sums;
  }
  Totals exact = data.reduce(pass);
  return {pass, data.schema, exact};
}

}  // namespace

void register_glm(Registry& classes) {
  classes.add<GlmEstimator>("GLM");
  classes.add<GlmFirstPass>("GLM first pass");
  classes.add<GlmPass>("GLM objective");
  classes.add<RefinementPass>("GLM refinement");
  classes.add<GlmInfluence>("GLM influence");
  classes.add<ScoreSketch>("GLM score sketch");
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
  return fit_glm_subset(*this, data);
}

Capabilities GlmEstimator::capabilities() const {
  Capabilities offered;
  offered.full_fit = true;
  offered.influence = true;
  offered.given_estimate = false;
  offered.by_groups = false;
  return offered;
}

std::shared_ptr<const Pass> GlmEstimator::first_pass(bool estimating,
                                                     const Shortcuts& shortcuts) const {
  auto pass = std::make_shared<GlmFirstPass>();
  pass->spec = allowed_spec(spec, shortcuts);
  pass->products = estimating;
  pass->thinning = shortcuts.allow(Shortcut::kThinnedGram);
  return pass;
}

FullFit GlmEstimator::fit_full_data(const FullData& data) const {
  require_observations(data);
  const GlmSpec used = allowed_spec(spec, data.shortcuts);
  const GlmSums sums = checked_sums(used, data);
  FullFit fit = data.estimating ? fit_glm(used, sums, data) : FullFit();
  if (!fit.for_subsets) fit.for_subsets = std::make_shared<GlmEstimator>(used);
  const bool lbfgs =
      uses_lbfgs(used, data.schema) &&
      (used.solver == Solver::kLbfgs || data.shortcuts.take(Shortcut::kAutomaticLbfgs));
  fit.solver = lbfgs ? Solver::kLbfgs : Solver::kNewton;
  // A quasi family's response may be a share that no count of successes stands behind.
  if (spec.family == Family::kBinomial ||
      (spec.family == Family::kQuasibinomial && !sums.split_successes)) {
    fit.counting = Counting::kTrials;
  }
  fit.split_successes = sums.split_successes;
  fit.often_counted = spec.family == Family::kBinomial || spec.family == Family::kPoisson;
  if (sums.fractional) {
    fit.notices.push_back(
        {NoticeKind::kFractionalCounts,
         text("The response '", data.schema.name(Role::kResponse),
              "' does not give whole counts. The estimates and standard errors hold, but the "
              "likelihood and AIC do not: a quasi family suits such data."),
         {}});
  }
  return fit;
}

uword GlmEstimator::summed_values(const Schema& schema) const {
  return uses_lbfgs(spec, schema) ? 0 : schema.columns() * schema.columns();
}

uword GlmEstimator::free_coefficients(const Schema& schema) const {
  return spec.ridge > 0 ? 0 : schema.columns();
}

std::optional<std::string> GlmEstimator::unless_linear() const {
  return is_linear(spec) ? std::nullopt : std::optional(model_name(spec));
}

Remedies GlmEstimator::remedies() const {
  return {"Merge or drop those terms, or add a ridge penalty",
          "Merge rare levels, or add a ridge penalty", "Try another link, or a simpler model"};
}

void GlmEstimator::validate(const Schema& schema) const {
  validate_spec(spec);
  if (starting_point) starting_point->validate(schema);
}

void GlmStartingPoint::validate(const Schema& schema) const {
  model.validate(schema);
  const uword size = model.basis.size();
  start.validate(size);
  if (!anchor) return;
  require_intact(start.parameters.n_elem == size && !model.lbfgs &&
                 anchor->request.parameters.n_elem == size && anchor->failures.size() == size &&
                 arma::size(anchor->hessian) == arma::size(size, size) &&
                 arma::size(anchor->inverse) == arma::size(size, size));
}

}  // namespace blb
