#include "estimators/groups/group_subset.h"

#include "estimators/groups/influence.h"
#include "support/numeric.h"

namespace blb {
namespace {

// Resampling m of a group's rows loses 1/m of its variance, so a subset with fewer fails for it.
constexpr double kFewestDrawnRows = 10;

class GroupedSubset : public SubsetFit {
 public:
  GroupedSubset(const SharedEstimator& statistic, const Groups& groups, const GroupFitters& known,
                const SubsetData& data)
      : SubsetFit(data),
        each_(statistic->entry_names(data.subset.rows.schema()).size()),
        parts_(groups.count),
        by_units_(statistic->traits().full_fit) {
    const bool fitted = !known.fitters.empty();
    require_intact(fitted || data.trial);
    std::vector<std::vector<uword>> rows(groups.count);
    Workspace work;
    data.for_each_block([&](const Block& block, uword first) {
      groups.for_each_list(block, work, [&](uword g, const std::vector<uword>& listed) {
        for (const uword i : listed) rows[g].push_back(first + i);
      });
    });
    const std::vector<uint32_t> unit_of_row = data.subset.units.unit_of_each_row();
    for (uword g = 0; g < groups.count; ++g) {
      const double fewest = data.trial ? 1 : std::min(kFewestDrawnRows, known.observations[g]);
      const SharedEstimator& fitter = fitted ? known.fitters[g] : statistic;
      if (fitter && static_cast<double>(rows[g].size()) >= fewest) {
        fit_part(g, *fitter, rows[g], unit_of_row);
      }
    }
  }

  GroupedSubset(const GroupedTerms& terms, const SubsetData& data, const SummedSubset& summed)
      : SubsetFit(data), each_(terms.entries), parts_(terms.parts.size()), summed_(true) {
    const std::vector<uword> firsts = terms.first_terms();
    for (uword g = 0; g < parts_.size(); ++g) {
      if (!terms.parts[g]) continue;
      Part& part = parts_[g];
      const arma::span own(firsts[g] + 1, firsts[g + 1] - 1);
      part.summed.emplace(SummedSubset{summed.drawn, summed.clusters,
                                       summed.sums.rows(own.a, own.b), summed.total(own),
                                       summed.large});
      part.counted = index_range(0, summed.sums.n_cols);
      part.weighted = arma::find(summed.sums.row(firsts[g]) > 0);
      part.fit = terms.parts[g]->fit_subset(data_of(g, data.subset), *part.summed);
    }
  }

  Estimates resample(const mat& counts, bool /*with_errors*/) const override {
    const uword entries = each_ * parts_.size();
    Estimates all{mat(entries, counts.n_cols, arma::fill::value(kNaN)),
                  {counts.n_cols, Failures(entries, Failure::kRankDeficient)},
                  {}};
    if (data_.matched) all.score_sums.zeros(first_scores_.back(), counts.n_cols);
    for (uword g = 0; g < parts_.size(); ++g) {
      if (parts_[g].fit) resample_part(g, counts, all);
    }
    return all;
  }

  // Not for a caller's function, which gives no score sums, and which the engine probes by rows.
  bool counts_units() const override { return by_units_; }

  uword bundle_size() const override {
    uword size = kBundleSize;
    for (const Part& part : parts_)
      size = std::min(size, part.fit ? part.fit->bundle_size() : size);
    return size;
  }

  std::optional<Asymptotics> asymptotics() const override {
    if (!summed_) return SubsetFit::asymptotics();
    Asymptotics all;
    for (const Part& part : parts_) {
      const vec unknown = filled(each_, kNaN);
      const Asymptotics own =
          part.fit ? part.fit->asymptotics().value() : Asymptotics{{}, {}, unknown, unknown};
      all.acceleration = arma::join_cols(all.acceleration, own.acceleration);
      all.effective_units = arma::join_cols(all.effective_units, own.effective_units);
    }
    return all;
  }

 private:
  struct Part {
    uvec counted;   // the rows of the counts that its fit gets
    uvec weighted;  // those of them that have weight in the group
    std::optional<Subset> subset;
    std::optional<SummedSubset> summed;
    std::unique_ptr<SubsetFit> fit;  // null if the group is lacking
  };

  SubsetData data_of(uword g, const Subset& subset) const {
    require_intact(influence_ == data_.influence &&
                   (influence_ == nullptr || g < influence_->parts.size()));
    return {subset,
            data_.monitor,
            data_.resampled,
            data_.block,
            influence_ != nullptr ? influence_->parts[g].get() : nullptr,
            data_.drawn_by_influence,
            data_.matched,
            data_.trial};
  }

  // The group's units are those that have any of its rows.
  void fit_part(uword g, const Estimator& fitter, const std::vector<uword>& rows,
                const std::vector<uint32_t>& unit_of_row) {
    std::vector<uword> drawn;
    Units units;
    for (uword i = 0; i < rows.size(); ++i) {
      if (drawn.empty() || drawn.back() != unit_of_row[rows[i]]) {
        drawn.push_back(unit_of_row[rows[i]]);
        units.row_end.push_back(0);
      }
      units.row_end.back() = i + 1;
    }
    units.weight = data_.subset.units.weight(uvec(drawn));
    if (!data_.subset.units.excess.is_empty())
      units.excess = data_.subset.units.excess(uvec(drawn));
    units.strata = {{0, units.size(), arma::accu(units.weight)}};
    const uvec last_rows = uvec(units.row_end) - 1;
    if (!data_.subset.units.clustered()) units.row_end.clear();
    Part& part = parts_[g];
    const Subset& subset =
        part.subset.emplace(Subset{data_.subset.rows.pick(rows), std::move(units)});
    const SubsetData own = data_of(g, subset);
    part.fit = fitter.fit_subset(own);

    part.counted = rows;
    for (uword& row : part.counted) row = counts_units() ? unit_of_row[row] : row;
    const vec prior = own.prior_weights(1);
    part.weighted = prior.is_empty() ? part.counted : uvec(part.counted(arma::find(prior > 0)));
    if (part.fit->counts_units()) part.counted = uvec(part.counted(last_rows));
  }

  void resample_part(uword g, const mat& counts, Estimates& all) const {
    const Part& part = parts_[g];
    mat own(part.counted.n_elem, counts.n_cols, arma::fill::none);
    std::vector<uword> present;
    for (uword k = 0; k < counts.n_cols; ++k) {
      const double* from = counts.colptr(k);
      std::transform(part.counted.begin(), part.counted.end(), own.colptr(k),
                     [&](uword i) { return from[i]; });
      const auto is_drawn = [&](uword i) { return from[i] > 0; };
      if (std::any_of(part.weighted.begin(), part.weighted.end(), is_drawn)) present.push_back(k);
    }
    // A caller's function is not asked about a group that has no weight.
    const bool spared = present.empty() && part.fit->bundle_size() == 1;
    const Estimates found = spared ? Estimates() : part.fit->resample(own, false);
    const arma::span entries(g * each_, (g + 1) * each_ - 1);
    for (const uword k : present) {
      all.values(entries, k) = found.values.col(k);
      for (uword j = 0; j < each_; ++j) {
        all.failures[k][entries.a + j] =
            found.failures.empty() ? Failure::kNone : found.failures[k][j];
      }
    }
    if (found.score_sums.is_empty()) all.score_sums.reset();
    if (!all.score_sums.is_empty())
      all.score_sums.rows(first_scores_[g], first_scores_[g + 1] - 1) = found.score_sums;
  }

  const GroupedInfluence* influence_ = dynamic_cast<const GroupedInfluence*>(data_.influence);
  std::vector<uword> first_scores_ =
      influence_ != nullptr ? influence_->first_scores() : std::vector<uword>{0};
  uword each_;
  std::vector<Part> parts_;
  bool by_units_ = false;
  bool summed_ = false;
};

}  // namespace

std::unique_ptr<SubsetFit> fit_groups_of_subset(const SharedEstimator& statistic,
                                                const Groups& groups, const GroupFitters& known,
                                                const SubsetData& data) {
  return std::make_unique<GroupedSubset>(statistic, groups, known, data);
}

std::vector<uword> GroupedTerms::first_terms() const {
  std::vector<uword> firsts{0};
  for (const auto& part : parts) firsts.push_back(firsts.back() + (part ? 1 + part->width() : 0));
  return firsts;
}

vec GroupedTerms::binned_weights(uword scores) const {
  vec all;
  for (const auto& part : parts)
    all = arma::join_cols(all, part ? part->binned_weights(entries) : filled(entries, 0));
  return arma::resize(all, scores, 1);
}

void GroupedTerms::add(const Block& block, const RowTargets& targets, Totals* /*overall*/,
                       Workspace& work) const {
  const std::vector<uword> firsts = first_terms();
  groups.for_each_part(block, work, [&](uword g, const Block& part, const auto& rows) {
    if (!parts[g]) return;
    RowTargets own;
    for (uword i = 0; i < part.rows(); ++i) {
      own[i] = targets[rows[i]] + firsts[g];
      *own[i]++ += part.weight[i];
    }
    parts[g]->add(part, own, nullptr, work);
  });
}

std::unique_ptr<SubsetFit> GroupedTerms::fit_subset(const SubsetData& data,
                                                    const SummedSubset& summed) const {
  return std::make_unique<GroupedSubset>(*this, data, summed);
}

void GroupedTerms::validate(const Schema& schema) const {
  groups.validate(schema, parts.size());
  require_intact(entries > 0 && entries <= kMaxColumns / groups.count);
  for (const auto& part : parts) {
    require_intact(dynamic_cast<const GroupedTerms*>(part.get()) == nullptr);
    if (part) part->validate(schema);
  }
}

std::shared_ptr<const ClusterTerms> grouped_terms(const Groups& groups,
                                                  const std::vector<GroupFit>& fits,
                                                  uword entries) {
  auto terms = std::make_shared<GroupedTerms>();
  terms->groups = groups;
  terms->entries = entries;
  for (const GroupFit& group : fits) {
    terms->parts.push_back(group.assessment.cluster_terms);
  }
  return terms->width() > 0 ? terms : nullptr;
}

}  // namespace blb
