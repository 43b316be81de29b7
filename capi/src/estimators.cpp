// Estimators, and what their callbacks see of a subset.
#include "convert.h"
#include "estimators/callback/callback.h"
#include "estimators/equations/equations.h"
#include "estimators/glm/family.h"
#include "estimators/glm/glm.h"
#include "estimators/groups/grouped.h"
#include "estimators/quantile_regression/quantile_regression.h"
#include "estimators/stacked/stacked.h"
#include "handles.h"

using namespace blb;
using namespace blb::capi;

namespace {

GlmSpec& glm_of(blb_estimator* estimator) {
  auto* glm = dynamic_cast<GlmEstimator*>(present(estimator, "glm")->value.get());
  if (glm == nullptr)
    fail(Fault::kArgument, "this setting is for GLMs, and the estimator is not one");
  return glm->spec;
}

// A blb_subset is a SubsetView, so its address is the same in every call.
const blb_subset* handle_of(const SubsetView& view) {
  return reinterpret_cast<const blb_subset*>(&view);
}

template <class Read>
auto read_subset(const blb_subset* subset, const Read& read) noexcept {
  decltype(read(std::declval<const SubsetView&>())) value{};
  if (subset != nullptr)
    guarded([&] { value = read(*reinterpret_cast<const SubsetView*>(subset)); });
  return value;
}

}  // namespace

SharedEstimator blb::capi::whole_estimator(const blb_estimator& estimator) {
  if (estimator.groups.empty()) return estimator.value;
  if (const auto* effects = dynamic_cast<const StackedEstimator*>(estimator.value.get())) {
    auto averaged = std::make_shared<StackedEstimator>(*effects);
    averaged->recipe.group_extra = estimator.group_column;
    averaged->recipe.groups = estimator.groups;
    if (!effects->given_names.empty())
      averaged->given_names = grouped_names(estimator.groups, effects->given_names);
    return averaged;
  }
  auto grouped = std::make_shared<GroupedEstimator>();
  grouped->statistic = estimator.value;
  grouped->extra = estimator.group_column;
  grouped->groups = estimator.groups;
  return grouped;
}

blb_status blb_estimator_glm(blb_family family, blb_link link, blb_estimator** estimator) {
  return create(estimator, "estimator", [&] {
    GlmSpec spec;
    spec.family = checked<Family>(family, BLB_NEGATIVE_BINOMIAL, "family");
    const int number = checked<int>(link, BLB_LINK_INVERSE_SQUARE, "link");
    spec.link =
        number == BLB_LINK_DEFAULT ? default_link(spec.family) : static_cast<Link>(number - 1);
    require_supported(spec.family, spec.link);
    return std::make_shared<GlmEstimator>(spec);
  });
}

blb_status blb_estimator_set_theta(blb_estimator* glm, double theta) {
  return guarded([&] {
    GlmSpec& spec = glm_of(glm);
    if (spec.family != Family::kNegativeBinomial) {
      fail(Fault::kArgument, "theta is for the negative binomial family only");
    }
    require(theta > 0 && std::isfinite(theta), "theta", theta, "positive and finite");
    spec.theta = theta;
  });
}

blb_status blb_estimator_set_ridge(blb_estimator* glm, double lambda) {
  return guarded([&] {
    require(lambda >= 0 && std::isfinite(lambda), "ridge", lambda, "finite and not negative");
    glm_of(glm).ridge = lambda;
  });
}

blb_status blb_estimator_set_solver(blb_estimator* glm, blb_solver solver) {
  return guarded([&] { glm_of(glm).solver = checked<Solver>(solver, BLB_SOLVER_LBFGS, "solver"); });
}

blb_status blb_estimator_quantile_regression(const double* taus, int64_t count,
                                             blb_estimator** estimator) {
  return create(estimator, "estimator", [&] {
    present(taus, "taus");
    auto model = std::make_shared<QuantileRegression>();
    model->taus.assign(taus, taus + checked_size(count, "count"));
    for (const double tau : model->taus) {
      require(tau > 0 && tau < 1, "tau", tau, "above 0 and below 1");
      require(std::count(taus, taus + count, tau) == 1, "tau", tau, "given only once");
    }
    return model;
  });
}

blb_status blb_estimator_callback(blb_estimate_fn estimate, void* user, int64_t size,
                                  uint32_t flags, blb_estimator** estimator) {
  return create(estimator, "estimator", [&] {
    checked_size(size, "size");
    require(flags <= (BLB_CALLBACK_CALLING_THREAD | BLB_CALLBACK_ANY_ROWS), "flags", flags,
            "a sum of blb_callback_flags");
    auto callback = std::make_shared<CallbackEstimator>();
    callback->size = size;
    callback->calling_thread_only = (flags & BLB_CALLBACK_CALLING_THREAD) != 0;
    callback->any_rows = (flags & BLB_CALLBACK_ANY_ROWS) != 0;
    callback->estimate = [estimate = present(estimate, "estimate"), user](
                             void* state, const SubsetView& view, const double* weights,
                             double* out) {
      call_back("the estimator",
                [&] { return estimate(user, state, handle_of(view), weights, out); });
    };
    return blb_estimator{callback, user};
  });
}

blb_status blb_estimator_equations(blb_equations_fn equations, blb_equations_fn jacobian,
                                   void* user, const double* start, int64_t size, uint32_t flags,
                                   blb_estimator** estimator) {
  return create(estimator, "estimator", [&] {
    constexpr int64_t kMostEquations = 2000;  // whose Jacobian takes seconds to invert
    if (checked_size(size, "size") > kMostEquations)
      fail(Fault::kLimit, "there are ", size, " equations; the limit is ", kMostEquations);
    require(flags <= BLB_CALLBACK_CALLING_THREAD, "flags", flags,
            "0 or BLB_CALLBACK_CALLING_THREAD");
    const auto calling = [user](const char* who, blb_equations_fn function) {
      return [=](void* state, const SubsetView& view, const double* parameters, double* values) {
        call_back(who, [&] { return function(user, state, handle_of(view), parameters, values); });
      };
    };
    auto own = std::make_shared<EquationEstimator>();
    own->start = vec(present(start, "start"), static_cast<uword>(size));
    for (const double value : own->start) require(std::isfinite(value), "start", value, "finite");
    own->calling_thread_only = flags != 0;
    own->scores = calling("the equations", present(equations, "equations"));
    if (jacobian != nullptr) own->jacobian = calling("the Jacobian", jacobian);
    return blb_estimator{own, user};
  });
}

blb_status blb_estimator_set_prepare(blb_estimator* callback, blb_prepare_fn prepare,
                                     blb_release_fn release) {
  return guarded([&] {
    auto* changed = dynamic_cast<CallerEstimator*>(present(callback, "callback")->value.get());
    if (changed == nullptr) fail(Fault::kArgument, "only a callback estimator can be prepared");
    void* user = callback->user;
    std::function<void*(const SubsetView&)> preparing = [prepare = present(prepare, "prepare"),
                                                         user](const SubsetView& view) {
      void* state = nullptr;
      call_back("preparing a subset", [&] { return prepare(user, handle_of(view), &state); });
      return state;
    };
    changed->release = [release, user](void* state) {
      if (release != nullptr) release(user, state);
    };
    changed->prepare = std::move(preparing);
  });
}

blb_status blb_estimator_set_influence(blb_estimator* callback, const char* const* extras,
                                       int64_t count, int exact) {
  return guarded([&] {
    auto* own = dynamic_cast<CallbackEstimator*>(present(callback, "callback")->value.get());
    if (own == nullptr) fail(Fault::kArgument, "only a callback can be given its influence");
    require(exact == 0 || count == own->size, "count", count,
            "the length of the estimate, for an exact influence");
    own->influence = copy_names(extras, checked_size(count, "count"));
    own->exact_influence = exact != 0;
  });
}

blb_status blb_estimator_set_names(blb_estimator* estimator, const char* const* names,
                                   int64_t count) {
  return guarded([&] {
    present(estimator, "estimator")->value->given_names =
        copy_names(names, checked_size(count, "count"));
  });
}

blb_status blb_estimator_set_groups(blb_estimator* estimator, const char* extra,
                                    const char* const* names, int64_t count) {
  return guarded([&] {
    const std::string why_not = present(estimator, "estimator")->value->traits().not_by_groups;
    if (!why_not.empty()) fail(Fault::kArgument, why_not, ", and cannot be run by groups");
    std::vector<std::string> groups = copy_names(names, checked_size(count, "count"));
    estimator->group_column = present(extra, "extra");
    estimator->groups = std::move(groups);
  });
}

void blb_estimator_free(blb_estimator* estimator) { delete estimator; }

int64_t blb_subset_size(const blb_subset* subset) {
  return read_subset(
      subset, [](const SubsetView& view) { return static_cast<int64_t>(view.rows().size()); });
}

int64_t blb_subset_columns(const blb_subset* subset) {
  return read_subset(subset,
                     [](const SubsetView& view) { return static_cast<int64_t>(view.columns()); });
}

const int64_t* blb_subset_rows(const blb_subset* subset) {
  return read_subset(subset, [](const SubsetView& view) { return view.rows().data(); });
}

const double* blb_subset_matrix(const blb_subset* subset) {
  return read_subset(subset, [](const SubsetView& view) { return view.matrix(); });
}

const double* blb_subset_values(const blb_subset* subset, blb_role role) {
  return read_subset(subset, [&](const SubsetView& view) {
    return view.values(checked<Role>(role, BLB_PROBABILITIES, "role"));
  });
}

const double* blb_subset_extra(const blb_subset* subset, const char* name) {
  return read_subset(subset,
                     [&](const SubsetView& view) { return view.extra(present(name, "name")); });
}

int blb_subset_is_trial(const blb_subset* subset) {
  return read_subset(subset, [](const SubsetView& view) { return view.trial() ? 1 : 0; });
}
