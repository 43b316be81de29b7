#include "estimators/groups/group_fits.h"

#include <map>

#include "sampling/design.h"

namespace blb {
namespace {

// A group gets the subsets that it would get alone, if they are this many times its share.
constexpr double kWorthRaising = 1.5;

// Thrown by a fit that needs a pass. It starts again once all groups have had theirs.
struct AwaitsPass {};

class GroupFitter {
 public:
  GroupFitter(const GroupedEstimator& estimator, const FullData& data)
      : statistic_(*estimator.statistic), data_(data), groups_(estimator.groups.size()) {
    pass_.extra = estimator.extra;
    pass_.passes.resize(groups_.size());
    for (uword g = 0; g < groups_.size(); ++g) count(g, groups_[g]);
  }

  std::vector<GroupFit> fit_all() {
    fit_in_batches();
    const auto count_where = [&](bool summed) {
      return std::count_if(groups_.begin(), groups_.end(), [&](const GroupFit& group) {
        return group.usable() && (group.fit->cluster_terms != nullptr) == summed;
      });
    };
    // Sums can stand for a cluster only if they do so in every group.
    if (count_where(true) > 0 && count_where(false) > 0) {
      summing_ = false;
      fit_in_batches();
    }
    return std::move(groups_);
  }

 private:
  void count(uword g, GroupFit& group) const {
    const vec sizes = pass_.sizes(data_.first_pass).col(g);
    group.rows = std::llround(sizes[0]);
    group.units = UnitCounts({sizes[1], sizes[2], sizes[3], {}},
                             GroupPass::cluster_sizes(data_.first_pass, g));
    group.observations = data_.frequencies ? sizes[1] : sizes[3];
    if (!data_.influence_b) return;
    const int64_t units = group.units.units(group.rows);
    const double share = static_cast<double>(*data_.influence_b) * static_cast<double>(units) /
                         static_cast<double>(data_.units.units(data_.rows));
    const int64_t alone = std::min(
        *data_.influence_b, SizeRule().at(units, statistic_.entry_names(data_.schema).size()));
    group.raised = alone == units || static_cast<double>(alone) > kWorthRaising * share;
    group.b = group.raised ? alone : std::max<int64_t>(1, std::llround(share));
  }

  // The answers to a batch's passes are all held at once.
  void fit_in_batches() {
    const auto gathered = static_cast<double>(statistic_.gathered_values(data_.schema));
    std::vector<uword> batch;
    double values = 0;
    for (uword g = 0; g < groups_.size(); ++g) {
      if (groups_[g].observations < 2) continue;
      const double more = gathered * static_cast<double>(groups_[g].rows);
      if (values + more > kMostGatheredValues) {
        fit_together(std::exchange(batch, {}));
        values = 0;
      }
      batch.push_back(g);
      values += more;
    }
    fit_together(batch);
  }

  void fit_together(std::vector<uword> waiting) {
    std::vector<std::vector<Totals>> answers(groups_.size());
    while (!waiting.empty()) {
      const bool alone = waiting.size() == 1;
      const auto finishes = [&](uword g) { return try_fit(g, answers[g], alone); };
      waiting.erase(std::remove_if(waiting.begin(), waiting.end(), finishes), waiting.end());
      if (waiting.empty()) return;
      Totals totals = run_passes();
      for (const uword g : waiting) answers[g].push_back(std::move(totals.part(g)));
    }
  }

  Totals run_passes() {
    Totals totals = data_.reduce(pass_);
    std::fill(pass_.passes.begin(), pass_.passes.end(), nullptr);
    return totals;
  }

  // A fit asks for the same passes each time, so it gets the answers that it has had before.
  bool try_fit(uword g, const std::vector<Totals>& answers, bool alone) {
    GroupFit& group = groups_[g];
    size_t asked = 0;
    const Reducer reduce{[&](std::shared_ptr<const Pass> pass) {
      if (asked < answers.size()) return answers[asked++];
      pass_.passes[g] = std::move(pass);
      if (!alone) throw AwaitsPass();  // NOLINT(hicpp-exception-baseclass): it is no error
      return Totals(std::move(run_passes().part(g)));
    }};
    const bool partial = data_.influence_b && group.b < group.units.units(group.rows);
    try {
      group.fit = statistic_.fit_full_data(
          {data_.schema, group.rows, data_.estimating, data_.first_pass.part(g), reduce, nullptr,
           data_.shortcuts, group.units, data_.frequencies,
           partial ? std::optional(group.b) : std::nullopt,
           [this](uword width) { return sums_pay(width); }, data_.monitor});
    } catch (const AwaitsPass&) {
      return false;
    }
    return true;
  }

  bool sums_pay(uword width) {
    if (sums_pay_.count(width) == 0)
      sums_pay_[width] = data_.cluster_sums_pay(width * groups_.size());
    return summing_ && sums_pay_[width];
  }

  const Estimator& statistic_;
  const FullData& data_;
  std::vector<GroupFit> groups_;
  GroupPass pass_;
  bool summing_ = true;
  std::map<uword, bool> sums_pay_;
};

}  // namespace

std::vector<GroupFit> fit_groups(const GroupedEstimator& estimator, const FullData& data) {
  return GroupFitter(estimator, data).fit_all();
}

}  // namespace blb
