#include "estimators/groups/grouped.h"

#include "estimators/groups/group_fits.h"
#include "estimators/groups/group_subset.h"
#include "estimators/groups/influence.h"
#include "support/numeric.h"
#include "support/registry.h"

namespace blb {
namespace {

// Each one's clusters, or else its observations.
vec group_sizes(const std::vector<GroupFit>& groups, bool in_clusters) {
  vec sizes(groups.size());
  for (uword g = 0; g < groups.size(); ++g) {
    sizes[g] = in_clusters ? static_cast<double>(groups[g].units.units(groups[g].rows))
                           : groups[g].observations;
  }
  return sizes;
}

std::vector<Notice> size_notices(const Schema& schema, const std::vector<std::string>& names,
                                 const std::vector<GroupFit>& groups, uword each) {
  return group_size_notices(schema, names, group_sizes(groups, false),
                            group_sizes(groups, schema.clustered), each);
}

void add_notices(const std::vector<Notice>& own, const std::string& name, uword first,
                 std::vector<Notice>& all) {
  for (Notice notice : own) {
    notice.text = text("In the group ", name, ": ", notice.text);
    notice.entries += first;
    all.push_back(std::move(notice));
  }
}

void add_group(const FullFit& part, const std::string& name, uword first, uword each,
               FullFit& fit) {
  if (!part.refusal.empty()) {
    fit.notices.push_back({BLB_CAUSE_REFUSED_GROUP,
                           text("The group ", name, " has no estimate: ", part.refusal, "."),
                           index_range(first, first + each)});
    return;
  }
  if (part.estimate) fit.estimate.value().subvec(first, first + each - 1) = *part.estimate;
  for (uword j = 0; j < each; ++j) {
    fit.failures[first + j] = part.failures.empty() ? Failure::kNone : part.failures[j];
  }
  add_notices(part.notices, name, first, fit.notices);
}

// A group that lacks a factor's first level has its other coefficients measured from another.
void notice_aliasing(const std::vector<GroupFit>& parts, const std::vector<std::string>& groups,
                     const std::vector<std::string>& names, FullFit& fit) {
  for (uword g = 0; g < parts.size(); ++g) {
    if (!parts[g].usable()) continue;
    const uvec& own = parts[g].fit->collinear;
    const auto differs = [&](const GroupFit& other) {
      return other.usable() && !arma::approx_equal(other.fit->collinear, own, "absdiff", 0);
    };
    if (own.is_empty() || std::none_of(parts.begin(), parts.end(), differs)) continue;
    fit.notices.push_back({BLB_CAUSE_ALIASED_IN_GROUP,
                           text("In the group ", groups[g],
                                " a column is made of others, as when a variable is constant there "
                                "or a factor lacks its first level. So ",
                                list_names(names, own),
                                " cannot be compared with other groups'. Drop that variable, or "
                                "choose a first level that every group has."),
                           own + g * names.size()});
  }
}

void limit_units(const vec& most, SubsetResult& subset) {
  vec& units = subset.effective_units;
  if (units.is_empty()) units = most;
  for (uword j = 0; j < most.n_elem; ++j) units[j] = std::fmin(units[j], most[j]);
}

Assessment assess_grouped(GroupedEstimator known, const std::vector<GroupFit>& fits,
                          const FullData& data) {
  const uword each = known.statistic->entry_names(data.schema).size();
  const std::vector<GroupFit> parts = assess_groups(fits, known.extra, each, data);
  Assessment found;
  found.counting = Counting::kTrials;
  known.observations.set_size(parts.size());
  for (uword g = 0; g < parts.size(); ++g) {
    const Assessment& part = parts[g].assessment;
    known.observations[g] = parts[g].units.weights().positive;
    known.fitters.push_back(!parts[g].usable() ? nullptr
                            : part.for_subsets ? part.for_subsets
                                               : known.statistic);
    if (!parts[g].usable()) continue;
    add_notices(part.notices, known.groups[g], g * each, found.notices);
    if (part.counting != Counting::kTrials) found.counting = part.counting;
    if (!part.why_no_influence.empty()) found.why_no_influence = part.why_no_influence;
  }
  for (const Notice& notice : size_notices(data.schema, known.groups, parts, each)) {
    found.notices.push_back(notice);
    if (notice.kind() == BLB_NOTICE_UNASSESSABLE)
      found.withheld = arma::join_cols(found.withheld, notice.entries);
  }
  const vec units = group_sizes(parts, data.schema.clustered);
  found.complete = [names = known.groups,
                    most = vec(arma::repelem(units, each, 1))](Result& result) {
    result.groups = names;
    for (SubsetResult& subset : result.subsets) limit_units(most, subset);
  };
  if (data.estimating && found.why_no_influence.empty()) {
    found.influence = grouped_influence(known.groups_in(data.schema), parts, each, data);
    found.sums = grouped_sums(parts, each);
    found.cluster_terms = grouped_terms(known.groups_in(data.schema), parts, each);
  }
  found.for_subsets = std::make_shared<GroupedEstimator>(std::move(known));
  return found;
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
  const std::vector<std::string> names = grouped_names(groups, within);
  return within.size() == 1 ? groups : names;
}

std::unique_ptr<SubsetFit> GroupedEstimator::fit_subset(const SubsetData& data) const {
  return fit_groups_of_subset(statistic, groups_in(data.subset.rows.schema()), *this, data);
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
  std::vector<GroupFit> parts = fit_groups(*statistic, extra, groups.size(), data);
  FullFit fit;
  fit.failures.assign(each * groups.size(), Failure::kRankDeficient);
  if (data.estimating && traits().full_fit) fit.estimate = filled(fit.failures.size(), kNaN);
  for (uword g = 0; g < groups.size(); ++g) {
    if (parts[g].fit) add_group(*parts[g].fit, groups[g], g * each, each, fit);
  }
  notice_aliasing(parts, groups, statistic->shown_names(data.schema), fit);
  if (std::none_of(parts.begin(), parts.end(), std::mem_fn(&GroupFit::usable))) {
    if (fit.notices.empty()) fit.notices = size_notices(data.schema, groups, parts, each);
    fit.refusal = text("no group has an estimate. ", fit.notices.front().text);
    fit.refusal.pop_back();
  }
  fit.assess = [known = *this, parts = std::move(parts)](const FullData& clustered) {
    return assess_grouped(known, parts, clustered);
  };
  return fit;
}

Traits GroupedEstimator::traits() const {
  Traits offered = statistic->traits();
  offered.remedies.undetermined = "short of the group's rows. Merge small groups";
  return offered;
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
