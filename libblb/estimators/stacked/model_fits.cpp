#include "estimators/stacked/model_fits.h"

#include "data/checks.h"

namespace blb {
namespace {

// Of the observations in each arm.
mat& arm_sizes(Totals& totals) { return totals.sum(0, 2, 2); }

void require_both_arms(const Treatment& treatment, const FullData& data) {
  const vec sizes = arm_sizes(data.first_pass).col(data.frequencies ? 1 : 0);
  if (sizes.min() >= 2) return;
  const char* const arm = sizes.index_min() == 1 ? "treated" : "untreated";
  const char* const weighted = data.schema.has(Role::kWeight) ? " of positive weight" : "";
  fail(Fault::kData, "the treatment '", treatment.extra, "' ",
       sizes.min() == 0 ? text("has only one value: no row", weighted, " is ", arm)
                        : text("leaves only one row", weighted, " ", arm),
       ", and an effect needs at least two in each arm");
}

template <class Use>
void for_each_model(const std::vector<View>& views, const FullData& data,
                    const decltype(FullData::cluster_sums_pay)& sums_pay, const Use& use) {
  const auto together = [&](Passes passes) {
    ViewPass pass;
    pass.views = views;
    pass.passes = std::move(passes);
    return data.reduce(pass);
  };
  data.first_pass.part(views.size() - 1);  // so that no part moves while a fit refers to it
  const std::vector<int64_t> rows(views.size(), data.rows);
  share_passes(data, rows, together, [&](uword m, const SharedData& shared) {
    const auto pilot = [&](const SharedEstimator& model, int64_t size) {
      auto seen = std::make_shared<ViewEstimator>();
      seen->view = views[m];
      seen->model = model;
      return shared.pilot(seen, size);
    };
    use(m, {views[m].schema, data.rows, data.estimating, data.first_pass.part(m), shared.reduce,
            pilot, data.units, data.frequencies, data.influence_b, sums_pay, data.monitor});
  });
}

}  // namespace

void ModelsFirstPass::add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const {
  ViewPass& seen = work.get<ViewPass>();
  if (seen.views.empty()) {
    recipe.names(scanned.schema);
    seen.views = recipe.views(scanned.schema);
    seen.passes = passes;
  }
  if (recipe.treatment) {
    const uword extra = seen.views.back().treatment;
    check_values(scanned.block.extras.col(extra), "the treatment", recipe.treatment->extra,
                 scanned.first_row, "it must be 0 or 1",
                 [](double value) { return value == 0 || value == 1; });
    for (uword arm = 0; arm < 2; ++arm) {
      const vec weights = weights_in(static_cast<Arm>(arm), scanned.block, extra);
      arm_sizes(totals).row(arm) +=
          arma::rowvec{static_cast<double>(arma::accu(weights > 0)), arma::accu(weights)};
    }
  }
  seen.add(scanned, totals, work);
}

uword ModelsFirstPass::summed_values(const Schema& schema) const {
  return passes.size() * (passes.front() ? passes.front()->summed_values(schema) : 0);
}

void ModelsFirstPass::validate(const Schema& schema) const {
  recipe.validate();
  require_intact(passes.size() == recipe.models().size());
  for (const auto& pass : passes) {
    require_intact(pass != nullptr && dynamic_cast<const ModelsFirstPass*>(pass.get()) == nullptr);
    pass->validate(schema);
  }
}

std::vector<FullFit> fit_models(const Recipe& recipe, const FullData& data) {
  if (recipe.treatment) require_both_arms(*recipe.treatment, data);
  const std::vector<SharedEstimator> models = recipe.models();
  std::vector<FullFit> fits(models.size());
  for_each_model(recipe.views(data.schema), data, data.cluster_sums_pay,
                 [&](uword m, const FullData& own) { fits[m] = models[m]->fit_full_data(own); });
  return fits;
}

std::vector<Assessment> assess_models(const std::vector<View>& views,
                                      const std::vector<FullFit>& fits, uword own_width,
                                      const FullData& data) {
  std::optional<bool> pay;
  const auto sums_pay = [&](uword width, bool /*keeps_rows*/) {
    if (!pay) pay = data.cluster_sums_pay(width * views.size() + own_width, true);
    return *pay;
  };
  std::vector<Assessment> found(views.size());
  const auto assess = [&](uword m, const FullData& own) { found[m] = fits[m].assess(own); };
  for_each_model(views, data, sums_pay, assess);
  const auto lacks_terms = [](const Assessment& model) { return !model.cluster_terms; };
  if (pay.value_or(false) && std::any_of(found.begin(), found.end(), lacks_terms)) {
    pay = false;
    for_each_model(views, data, sums_pay, assess);
  }
  return found;
}

}  // namespace blb
