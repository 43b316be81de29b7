#include "estimators/stacked/stacked.h"

#include "estimators/stacked/cluster_terms.h"
#include "estimators/stacked/lost_directions.h"
#include "estimators/stacked/model_fits.h"
#include "estimators/stacked/overlap.h"
#include "estimators/stacked/stack_subset.h"
#include "results/measures.h"
#include "support/registry.h"

namespace blb {
namespace {

std::string model_text(const View& view) {
  return view.of_treatment ? "the model of the treatment"
                           : std::array{"the outcome model of the untreated",
                                        "the outcome model of the treated", "the outcome model"}
                                 .at(static_cast<size_t>(view.arm));
}

uvec failing(const Failures& failures, Failure cause) {
  uvec flags(failures.size());
  for (uword j = 0; j < flags.n_elem; ++j) flags[j] = failures[j] == cause ? 1 : 0;
  return flags;
}

bool is_wholly_separated(const FullFit& model) {
  return std::count(model.failures.begin(), model.failures.end(), Failure::kNone) == 0 &&
         arma::any(failing(model.failures, Failure::kSeparated));
}

// Those of the models concern all entries or none, and two arms may have the same. Whole counts
// matter only to a likelihood, and effects have none.
void take_notices(const std::vector<Notice>& own, uword entries, std::vector<Notice>& all) {
  for (Notice notice : own) {
    if (notice.cause == BLB_CAUSE_FRACTIONAL_COUNTS) continue;
    const auto is_same = [&](const Notice& other) { return other.cause == notice.cause; };
    if (!notice.entries.is_empty()) notice.entries = index_range(0, entries);
    if (std::none_of(all.begin(), all.end(), is_same)) all.push_back(std::move(notice));
  }
}

// The fit of a stack to the full data.
class StackFit {
 public:
  StackFit(const StackedEstimator& estimator, const FullData& data)
      : known_(estimator),
        stack_(estimator.recipe, data.schema),
        models_(fit_models(estimator.recipe, data)) {}

  FullFit estimate(const FullData& data) {
    FullFit fit;
    const Recipe& recipe = known_.recipe;
    const std::vector<View> views = recipe.views(data.schema);
    for (size_t m = 0; m < models_.size(); ++m) {
      take_notices(models_[m].notices, stack_.averages.entries(), fit.notices);
      if (!models_[m].refusal.empty())
        fail(models_[m].fault, "in ", model_text(views[m]), ", ", models_[m].refusal);
    }
    if (!data.estimating) return fit;

    const FullStack& full = known_.full.emplace(sum_tangents(data, fit.notices));
    const Averages& averages = stack_.averages;
    vec& estimate = fit.estimate.emplace();
    for (uword g = 0; g < averages.groups(); ++g) {
      estimate = arma::join_cols(estimate, averages.entries_from(full.tangents.colptr(g)));
    }
    fit.failures = stack_.entry_failures(full.failures, true);
    for (size_t m = 0; m < stack_.views.size(); ++m) {
      if (is_wholly_separated(models_[m]))
        fit.failures.assign(estimate.n_elem, Failure::kSeparated);
      if (!stack_.views[m].of_treatment) check_aliasing(m, data, fit);
    }
    if (averages.by) notice_empty_groups(data.schema, fit);
    failed_ = arma::unique(arma::join_cols(arma::find(failing(fit.failures, Failure::kNone) == 0),
                                           arma::find_nonfinite(estimate)));
    return fit;
  }

  Assessment assess(const FullData& data) const {
    const Averages& averages = stack_.averages;
    const std::vector<Assessment> models =
        assess_models(stack_.views, models_, StackTerms::own_width(averages), data);
    Assessment found;
    auto for_subsets = std::make_shared<StackedEstimator>(known_);
    for (size_t m = 0; m < models.size(); ++m) {
      for_subsets->fitters.push_back(models[m].for_subsets);
      take_notices(models[m].notices, averages.entries(), found.notices);
      if (!models[m].why_no_influence.empty()) found.why_no_influence = models[m].why_no_influence;
    }
    found.for_subsets = std::move(for_subsets);
    const Recipe& recipe = known_.recipe;
    const bool shares = recipe.treatment && recipe.treatment->shares;
    found.counting = !stack_.views.front().of_treatment ? models.front().counting
                     : shares                           ? Counting::kTrials
                                                        : Counting::kCopies;
    found.complete = [reports = reports_, groups = recipe.groups,
                      ratios =
                          uvec(arma::repmat(stack_.ratios, averages.groups(), 1))](Result& result) {
      result.reports = reports;
      result.groups = groups;
      if (result.estimate && arma::any(ratios)) test_ratios(ratios, result);
    };
    if (!known_.full || !found.why_no_influence.empty()) return found;
    const StackInfluence influence(stack_, *known_.full, models, failed_);
    found.influence = std::make_shared<StackInfluence>(influence);
    if (models.front().cluster_terms)
      found.cluster_terms = std::make_shared<StackTerms>(influence, *known_.full, models, data);
    return found;
  }

 private:
  // The same pass checks the overlap.
  FullStack sum_tangents(const FullData& data, std::vector<Notice>& notices) {
    const auto coefficients_in = [](const FullFit& model) {
      return vec(vec(model.estimate.value()).replace(kNaN, 0));
    };
    FullStack full;
    for (size_t m = 0; m < stack_.views.size(); ++m) {
      const Failures& failures = models_[m].failures;
      full.coefficients = arma::join_cols(full.coefficients, coefficients_in(models_[m]));
      full.failures.insert(full.failures.end(), failures.begin(), failures.end());
    }
    const Recipe& recipe = known_.recipe;
    const auto tangents = std::make_shared<TangentPass>(stack_.averages, full.coefficients);
    ViewPass pass;
    pass.passes = {tangents};
    if (recipe.treatment) {
      pass.passes.push_back(std::make_shared<OverlapPass>(
          Overlap::pass(*recipe.treatment, coefficients_in(models_.back()), data.schema)));
    }
    pass.views.assign(pass.passes.size(), {data.schema, index_range(0, data.schema.columns())});
    Totals totals = data.reduce(pass);
    full.tangents = tangents->tangents(totals.part(0));
    if (!recipe.treatment) {
      reports_ = {{BLB_REPORT_COEFFICIENTS, stack_.views.front().schema.names,
                   models_.front().estimate.value()}};
      return full;
    }
    const Overlap overlap(recipe, data, totals.part(1));
    reports_ = {overlap.arms, overlap.balance};
    notices.insert(notices.end(), overlap.notices.begin(), overlap.notices.end());
    return full;
  }

  void check_aliasing(size_t m, const FullData& data, FullFit& fit) const {
    const uvec aliased = arma::find(failing(models_[m].failures, Failure::kRankDeficient));
    if (aliased.is_empty()) return;
    const Averages& averages = stack_.averages;
    uvec failed(averages.coefficients, arma::fill::zeros);
    failed(arma::join_cols(aliased, models_[m].collinear) + stack_.coefficients_of(m).a).ones();
    const mat& tangents = known_.full.value().tangents;
    const uvec entries =
        LostDirections(stack_, m, failed, data.reduce, nullptr)
            .entries(averages.gradients(tangents), averages.gradients(tangents, true));
    if (entries.is_empty()) return;
    const View& view = stack_.views[m];
    const std::string columns = list_names(view.schema.names, aliased);
    if (known_.recipe.treatment) {
      fail(Fault::kData, model_text(view), " has no coefficient for ", columns,
           ", as when a level has rows in only one arm, so it cannot predict the other arm's rows. "
           "Drop those rows, or merge levels");
    }
    for (const uword j : entries) {
      fit.estimate.value()[j] = kNaN;
      fit.failures[j] = Failure::kRankDeficient;
    }
    fit.notices.push_back(
        {BLB_CAUSE_UNDETERMINED_EFFECT,
         text("There is no estimate for ", list_names(known_.shown_names(data.schema), entries),
              ": it needs a coefficient for ", columns,
              ", which the data do not determine. Drop collinear terms, or merge levels so that no "
              "cell is empty."),
         entries});
  }

  void notice_empty_groups(const Schema& schema, FullFit& fit) const {
    vec sizes = known_.full.value().tangents.row(0).t();
    sizes(arma::find(sizes > 0)).fill(kInfinity);
    for (const Notice& notice :
         group_size_notices(schema, known_.recipe.groups, sizes, sizes, stack_.averages.each)) {
      for (const uword j : notice.entries) fit.failures[j] = Failure::kRankDeficient;
      fit.notices.push_back(notice);
    }
  }

  StackedEstimator known_;
  Stack stack_;
  std::vector<FullFit> models_;
  std::vector<Report> reports_;
  uvec failed_;  // entries
};

}  // namespace

void test_ratios(const uvec& ratios, Result& result) {
  Result shifted = result;
  shifted.estimate.value() -= arma::conv_to<vec>::from(ratios);
  result.tests = z_tests(shifted);
}

void register_stacked(Registry& classes) {
  classes.add<StackedEstimator>("stack");
  classes.add<ModelsFirstPass>("stack first pass");
  classes.add<ViewPass>("view pass");
  classes.add<ViewEstimator>("view");
  classes.add<TangentPass>("tangents");
  classes.add<ProductPass>("products");
  classes.add<OverlapPass>("overlap");
  classes.add<StackInfluence>("stack influence");
  classes.add<StackTerms>("stack cluster terms");
}

std::unique_ptr<SubsetFit> StackedEstimator::fit_subset(const SubsetData& data) const {
  Stack stack(recipe, data.subset.rows.schema());
  if (!fitters.empty()) stack.models = fitters;
  return fit_stack_subset(std::move(stack), full ? &*full : nullptr, data);
}

Traits StackedEstimator::traits() const {
  const Traits of_outcome = recipe.outcome->traits();
  Traits offered = Traits::fitted();
  offered.given_estimate = false;
  offered.often_counted = of_outcome.often_counted;
  offered.coefficients = of_outcome.fits_columns ? recipe.columns : 0;
  offered.remedies.undetermined =
      "short of rows for a level, a group or an arm. Merge rare levels and small groups";
  offered.remedies.not_finite = "out of the link's range. Try another link";
  if (recipe.treatment) {
    offered.coefficients = std::max(offered.coefficients, recipe.treatment->columns.n_elem);
    offered.not_by_groups = "a treatment's effect has one report of its overlap";
  }
  return offered;
}

std::shared_ptr<const Pass> StackedEstimator::first_pass(bool estimating,
                                                         const Shortcuts& shortcuts) const {
  auto pass = std::make_shared<ModelsFirstPass>();
  pass->recipe = recipe;
  for (const SharedEstimator& model : recipe.models()) {
    pass->passes.push_back(model->first_pass(estimating, shortcuts));
  }
  return pass;
}

FullFit StackedEstimator::fit_full_data(const FullData& data) const {
  const auto stack = std::make_shared<StackFit>(*this, data);
  FullFit fit = stack->estimate(data);
  fit.assess = [stack](const FullData& clustered) { return stack->assess(clustered); };
  return fit;
}

void StackedEstimator::validate(const Schema& schema) const {
  recipe.validate();
  for (const SharedEstimator& model : recipe.models()) {
    require_intact(dynamic_cast<const StackedEstimator*>(model.get()) == nullptr);
    model->validate({});
  }
  if (schema.columns() == 0) {
    require_intact(fitters.empty() && !full);
    return;
  }
  recipe.names(schema);
  Stack stack(recipe, schema);
  if (!fitters.empty()) stack.models = fitters;
  stack.validate(schema);
  if (full) full->validate(stack.averages);
}

}  // namespace blb
