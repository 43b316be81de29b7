#include "estimators/groups/grouped.h"

#include "estimators/groups/group_fits.h"
#include "estimators/groups/group_subset.h"
#include "estimators/groups/influence.h"
#include "support/numeric.h"
#include "support/registry.h"

namespace blb {
namespace {

// The influence of a block's rows on this many entries takes 40 MB.
constexpr size_t kMostGroupedEntries = 20000;

void notice_sizes(const FullData& data, const std::vector<std::string>& names,
                  const std::vector<GroupFit>& groups, uword each, FullFit& fit) {
  const bool clustered = data.schema.clustered;
  vec observations(groups.size());
  vec units(groups.size());
  for (uword g = 0; g < groups.size(); ++g) {
    observations[g] = groups[g].observations;
    units[g] =
        clustered ? static_cast<double>(groups[g].units.units(groups[g].rows)) : observations[g];
  }
  fit.group_units = arma::repelem(units, each, 1);
  for (const Notice& notice : group_size_notices(data.schema, names, observations, units, each)) {
    fit.notices.push_back(notice);
    if (notice.kind != NoticeKind::kUnassessable) continue;
    for (const uword j : notice.entries) fit.failures[j] = Failure::kRankDeficient;
  }
}

void add_group(const FullFit& part, const std::string& name, uword first, uword each,
               FullFit& fit) {
  if (!part.refusal.empty()) {
    fit.notices.push_back({NoticeKind::kUnassessable,
                           text("The group ", name, " has no estimate: ", part.refusal, "."),
                           index_range(first, first + each)});
    return;
  }
  if (part.estimate) fit.estimate.value().subvec(first, first + each - 1) = *part.estimate;
  for (uword j = 0; j < each; ++j) {
    fit.failures[first + j] = part.failures.empty() ? Failure::kNone : part.failures[j];
  }
  for (const Notice& notice : part.notices) {
    fit.notices.push_back(
        {notice.kind, text("In the group ", name, ": ", notice.text), notice.entries + first});
  }
  fit.discrete = fit.discrete || part.discrete;
  fit.binned_weight = std::max(fit.binned_weight, part.binned_weight);
  if (!part.why_no_influence.empty()) fit.why_no_influence = part.why_no_influence;
}

}  // namespace

void register_groups(Registry& classes) {
  classes.add<GroupedEstimator>("groups");
  classes.add<GroupPass>("group pass");
  classes.add<GroupedInfluence>("group influence");
  classes.add<GroupedTerms>("group cluster terms");
}

std::vector<std::string> GroupedEstimator::entry_names(const Schema& schema) const {
  groups_in(schema);
  const std::vector<std::string> within = statistic->shown_names(schema);
  if (groups.size() * within.size() > kMostGroupedEntries) {
    fail(Fault::kLimit, "the ", groups.size(), " groups would have ", groups.size() * within.size(),
         " estimates in all; the limit is ", kMostGroupedEntries);
  }
  if (within.size() == 1) return groups;
  std::vector<std::string> names;
  for (const std::string& group : groups) {
    for (const std::string& entry : within) names.push_back(text(group, ":", entry));
  }
  return names;
}

std::unique_ptr<SubsetFit> GroupedEstimator::fit_subset(const SubsetData& data) const {
  return fit_groups_of_subset(*this, data);
}

std::shared_ptr<const Pass> GroupedEstimator::first_pass(bool estimating,
                                                         const Shortcuts& shortcuts) const {
  auto pass = std::make_shared<GroupPass>();
  pass->extra = extra;
  pass->passes.assign(groups.size(), statistic->first_pass(estimating, shortcuts));
  pass->counting = true;
  return pass;
}

FullFit GroupedEstimator::fit_full_data(const FullData& data) const {
  const uword each = statistic->entry_names(data.schema).size();
  const std::vector<GroupFit> parts = fit_groups(*this, data);
  FullFit fit;
  fit.groups = groups;
  fit.failures.assign(each * groups.size(), Failure::kRankDeficient);
  if (data.estimating && capabilities().full_fit) fit.estimate = filled(fit.failures.size(), kNaN);
  auto known = std::make_shared<GroupedEstimator>(*this);
  known->observations.set_size(groups.size());
  for (uword g = 0; g < groups.size(); ++g) {
    const GroupFit& part = parts[g];
    if (part.fit) add_group(*part.fit, groups[g], g * each, each, fit);
    known->observations[g] = part.units.weights().positive;
    known->fitters.push_back(!part.usable()          ? nullptr
                             : part.fit->for_subsets ? part.fit->for_subsets
                                                     : statistic);
  }
  notice_sizes(data, groups, parts, each, fit);
  if (std::none_of(parts.begin(), parts.end(), std::mem_fn(&GroupFit::usable))) {
    fit.refusal = text("no group has an estimate. ", fit.notices.front().text);
    fit.refusal.pop_back();
    return fit;
  }
  fit.for_subsets = std::move(known);
  if (!data.estimating || !fit.why_no_influence.empty()) return fit;
  fit.influence = grouped_influence(groups_in(data.schema), parts, each, data);
  fit.cluster_terms = grouped_terms(groups_in(data.schema), parts, each);
  return fit;
}

Remedies GroupedEstimator::remedies() const {
  Remedies advice = statistic->remedies();
  advice.undetermined = "short of the group's rows. Merge small groups";
  return advice;
}

void GroupedEstimator::validate(const Schema& schema) const {
  const auto validate_part = [&](const Estimator& part) {
    require_intact(typeid(part) != typeid(*this));
    part.validate(schema);
  };
  require_intact(statistic && !groups.empty() && observations.n_elem == fitters.size() &&
                 (fitters.empty() || fitters.size() == groups.size()));
  validate_part(*statistic);
  for (const SharedEstimator& fitter : fitters) {
    if (fitter) validate_part(*fitter);
  }
}

SharedEstimator GroupedEstimator::on_worker(const SharedEstimator& given) const {
  const SharedEstimator own = statistic->on_worker(given);
  if (!own) return nullptr;
  auto here = std::make_shared<GroupedEstimator>(*this);
  here->statistic = own;
  for (SharedEstimator& fitter : here->fitters) fitter = fitter ? own : nullptr;
  return here;
}

}  // namespace blb
