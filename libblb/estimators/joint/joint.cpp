#include "estimators/joint/joint.h"

#include "estimation/shared_passes.h"
#include "estimators/joint/influence.h"
#include "influence/score_pass.h"
#include "support/registry.h"

namespace blb {
namespace {

// Carries out a pass of its own for each part, whose totals are the part of that number.
struct JointPass : Pass {
  std::vector<Reading> readings;
  Passes passes;
  bool checking = false;  // even the values that no pass reads

  void add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const override {
    for (size_t k = 0; k < passes.size(); ++k) {
      if (!passes[k] && !checking) continue;
      const Block& seen = readings[k].apply(scanned.schema, scanned.block, work);
      if (!passes[k]) continue;
      passes[k]->add({readings[k].schema(scanned.schema), seen, scanned.first_row}, totals.part(k),
                     work);
    }
  }

  uword summed_values(const Schema& schema) const override {
    uword values = 0;
    for (size_t k = 0; k < passes.size(); ++k)
      values += passes[k] ? passes[k]->summed_values(readings[k].schema(schema)) : 0;
    return values;
  }

  double gathered_values(const Schema& schema) const override {
    double values = 0;
    for (size_t k = 0; k < passes.size(); ++k)
      values += passes[k] ? passes[k]->gathered_values(readings[k].schema(schema)) : 0;
    return values;
  }

  void validate(const Schema& schema) const override {
    require_intact(passes.size() == readings.size());
    for (size_t k = 0; k < passes.size(); ++k) {
      require_intact(dynamic_cast<const JointPass*>(passes[k].get()) == nullptr);
      if (passes[k]) passes[k]->validate(readings[k].schema(schema));
    }
  }

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.readings, self.passes, self.checking);
  }
};

JointPass pass_of_parts(const JointEstimator& joint, Passes passes) {
  JointPass pass;
  for (const JointPart& part : joint.parts) pass.readings.push_back(part.reading);
  pass.passes = std::move(passes);
  return pass;
}

// Calls `use(k, what part k sees of the data)`, with the passes shared.
template <class Use>
void for_each_statistic(const JointEstimator& joint, const FullData& data, bool summing,
                        const Use& use) {
  const size_t count = joint.parts.size();
  data.first_pass.part(count - 1);  // so that no part moves while a fit refers to it
  const auto sums_pay = [&](uword width, bool keeps_rows) {
    return summing && data.cluster_sums_pay(width, keeps_rows);
  };
  share_passes(
      data, std::vector<int64_t>(count, data.rows),
      [&](Passes passes) { return data.reduce(pass_of_parts(joint, std::move(passes))); },
      [&](uword k, const SharedData& shared) {
        const Schema schema = joint.parts[k].reading.schema(data.schema);
        use(k, {schema, data.rows, data.estimating, data.first_pass.part(k), shared.reduce, nullptr,
                data.units, data.frequencies, data.influence_b, sums_pay, data.monitor});
      });
}

std::shared_ptr<const Influence> joint_influence(const JointEstimator& joint,
                                                 const std::vector<Assessment>& parts,
                                                 const uvec& entries, const FullData& data) {
  auto influence = std::make_shared<JointInfluence>();
  influence->table = data.schema;
  influence->usual_b = static_cast<double>(data.influence_b.value_or(1));
  const bool counted = data.frequencies && !data.schema.clustered && data.schema.has(Role::kWeight);
  for (size_t k = 0; k < parts.size(); ++k) {
    const ImportanceScale scale =
        parts[k].influence->importance_scale(data.influence_b.value_or(1), entries[k]);
    influence->added_units += scale.units;
    influence->parts.push_back(
        {joint.parts[k].reading,
         entries[k],
         {parts[k].influence, {}, counted ? parts[k].counting : Counting::kRows},
         scale.factor});
  }
  if (!data.influence_b || influence->fidelity() == Fidelity::kExact) return influence;
  for_each_statistic(joint, data, false, [&](uword k, const FullData& own) {
    Importance& importance = influence->parts[k].importance;
    if (importance.influence->fidelity() != Fidelity::kExact) return;
    ScorePass pass;
    pass.influence = importance.influence;
    pass.counting = importance.counting;
    pass.entries = entries[k];
    pass.with_variance = true;
    Totals totals = own.reduce(pass);
    importance.variance = pass.variance(totals);
  });
  return influence;
}

Assessment assess_jointly(JointEstimator joint, const std::vector<FullFit>& fits,
                          const uvec& entries, const FullData& data) {
  std::vector<Assessment> parts(fits.size());
  const auto assess = [&](uword k, const FullData& own) { parts[k] = fits[k].assess(own); };
  const auto count = [&](auto member) {
    return static_cast<size_t>(
        std::count_if(parts.begin(), parts.end(),
                      [&](const Assessment& part) { return part.*member != nullptr; }));
  };
  for_each_statistic(joint, data, true, assess);
  // Sums can stand for a cluster only if they do so for every statistic.
  if (count(&Assessment::cluster_terms) % parts.size() > 0)
    for_each_statistic(joint, data, false, assess);
  Assessment found;
  if (count(&Assessment::influence) == parts.size())
    found.influence = joint_influence(joint, parts, entries, data);
  auto terms = std::make_shared<JointTerms>();
  terms->table = data.schema;
  for (size_t k = 0; k < parts.size(); ++k) {
    if (parts[k].for_subsets) joint.parts[k].statistic = parts[k].for_subsets;
    if (!parts[k].why_no_influence.empty()) found.why_no_influence = parts[k].why_no_influence;
    terms->parts.push_back({joint.parts[k].reading, entries[k], parts[k].cluster_terms});
  }
  if (parts.front().cluster_terms) found.cluster_terms = std::move(terms);
  found.for_subsets = std::make_shared<JointEstimator>(std::move(joint));
  return found;
}

}  // namespace

void register_joint(Registry& classes) {
  classes.add<JointEstimator>("joint statistics");
  classes.add<JointPass>("joint pass");
  classes.add<JointInfluence>("joint influence");
  classes.add<JointTerms>("joint cluster terms");
}

std::vector<std::string> JointEstimator::entry_names(const Schema& schema) const {
  std::vector<std::string> full;
  std::vector<std::string> brief;
  for (const JointPart& part : parts) {
    const Schema shown = part.reading.schema(schema);
    std::vector<std::string> own = part.statistic->entry_names(shown);
    if (parts.size() == 1) return own;
    const size_t each = part.measures.size();
    for (size_t j = 0; j < own.size(); ++j) {
      full.push_back(
          text(part.measures[j % each], "(", each > 1 ? shown.name(j / each) : own[j], ")"));
    }
    brief.insert(brief.end(), part.measures.begin(), part.measures.end());
  }
  return brief.size() == full.size() ? brief : full;
}

std::unique_ptr<SubsetFit> JointEstimator::fit_subset(const SubsetData& data) const {
  return fit_jointly(parts, data);
}

Traits JointEstimator::traits() const {
  Traits all = parts.front().statistic->traits();
  for (const JointPart& part : parts) {
    const Traits own = part.statistic->traits();
    all.discrete = all.discrete || own.discrete;
    all.grows_with_rows = all.grows_with_rows || own.grows_with_rows;
  }
  return all;
}

std::shared_ptr<const Pass> JointEstimator::first_pass(bool estimating,
                                                       const Shortcuts& shortcuts) const {
  auto pass = std::make_shared<JointPass>(pass_of_parts(*this, {}));
  for (const JointPart& part : parts)
    pass->passes.push_back(part.statistic->first_pass(estimating, shortcuts));
  pass->checking = true;
  return pass;
}

FullFit JointEstimator::fit_full_data(const FullData& data) const {
  std::vector<FullFit> fits(parts.size());
  uvec entries(parts.size());
  for_each_statistic(*this, data, true, [&](uword k, const FullData& own) {
    fits[k] = parts[k].statistic->fit_full_data(own);
    entries[k] = parts[k].statistic->entry_names(own.schema).size();
  });
  FullFit all;
  for (size_t k = 0; k < fits.size(); ++k) {
    const FullFit& fit = fits[k];
    if (!fit.refusal.empty()) return fit;
    const uword first = all.failures.size();
    for (const Notice& notice : fit.notices) all.notices.emplace_back(notice).entries += first;
    all.failures.insert(all.failures.end(), fit.failures.begin(), fit.failures.end());
    all.failures.resize(first + entries[k], Failure::kNone);
    if (fit.estimate)
      all.estimate = vec(arma::join_cols(all.estimate.value_or(vec()), *fit.estimate));
  }
  all.assess = [joint = *this, fits, entries](const FullData& clustered) {
    return assess_jointly(joint, fits, entries, clustered);
  };
  return all;
}

void JointEstimator::validate(const Schema& schema) const {
  require_intact(!parts.empty());
  for (const JointPart& part : parts) {
    const Estimator* own = part.statistic.get();
    require_intact(own != nullptr && typeid(*own) != typeid(*this) && !part.measures.empty());
    own->validate(part.reading.schema(schema));
  }
}

}  // namespace blb
