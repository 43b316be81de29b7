#include "run/schedule.h"

#include "mestimation/matching.h"
#include "results/measures.h"
#include "results/notices.h"
#include "results/running_errors.h"

namespace blb {
namespace {

// With fewer, the subsets' disagreement is too poorly known to promise a precision.
constexpr int64_t kFewestForPrecision = 10;
// The error falls as the root of s, but is itself uncertain. So s grows by a little more than that
// asks for, by enough to be worth a pass, and at most by what halves the error.
constexpr double kGrowthMargin = 1.05;
constexpr double kLeastGrowth = 1.1;
constexpr double kMostGrowth = 4;

class Schedule {
 public:
  Schedule(Dataset& data, const SubsetSetup& setup, const Options& options, Monitor& monitor,
           Result& result)
      : data_(data), setup_(setup), options_(options), monitor_(monitor), result_(result) {}

  void run() {
    extend_to(options_.first_wave());
    if (!options_.s) run_until_settled();
    if (options_.precision) run_until_precise(*options_.precision);
    match_if_asked(result_);
    const auto capped = std::count_if(result_.subsets.begin(), result_.subsets.end(),
                                      [](const SubsetResult& subset) { return subset.capped; });
    if (capped > 0) {
      notice_cap(
          BLB_CAUSE_R_CAP, options_.max_r,
          text("In ", capped, " of ", count(), " subsets, r reached its cap of ", options_.max_r,
               " before the standard errors settled. Raise max_r or epsilon."));
    }
    const auto done = static_cast<int64_t>(result_.resamples());
    monitor_.report(Stage::kResample, done, done);
  }

 private:
  int64_t count() const { return static_cast<int64_t>(result_.subsets.size()); }

  void match_if_asked(Result& result) const {
    if (setup_.matching == nullptr) return;
    match(*setup_.matching, !setup_.draw.resampling.studentizes_apart(), result);
  }

  // Returns false if no more may be added.
  bool extend_to(int64_t total) {
    Draw draw = setup_.draw;
    draw.first = count();
    draw.count = std::min(total, setup_.most_subsets) - draw.first;
    if (draw.count <= 0) return false;
    require_storable(options_, draw.first + draw.count, result_.size());
    const auto done = static_cast<int64_t>(result_.resamples());
    monitor_.report(Stage::kResample, done, done + draw.count * options_.usual_r());
    for (TaskResult& answer : data_.run(setup_.estimator, std::move(draw), setup_.subset_units)) {
      result_.subsets.push_back(std::move(answer.result));
      result_.probes.push_back(std::move(answer.probes));
    }
    return true;
  }

  void run_until_settled() {
    RunningErrors running(result_.size(), result_.pooled());
    Convergence convergence(options_.stopping_s);
    for (size_t k = 0; k < result_.subsets.size() || extend_to(2 * count()); ++k) {
      running.add(result_.subsets[k].deviations);
      if (convergence.reached(running.errors())) {
        result_.subsets.resize(k + 1);
        return;
      }
    }
    notice_cap(BLB_CAUSE_S_CAP, count(),
               text("s reached its cap of ", count(),
                    " before the standard errors settled. Raise max_s or epsilon."));
  }

  void run_until_precise(double precision) {
    if (!result_.whole()) extend_to(kFewestForPrecision);
    for (;;) {
      Result so_far = result_;
      match_if_asked(so_far);
      vec errors = monte_carlo_error(so_far);
      errors(unassessable_entries(result_)).zeros();
      errors.replace(kNaN, 0);
      if (errors.max() < precision) return;
      const double growth =
          std::clamp(kGrowthMargin * square(errors.max() / precision), kLeastGrowth, kMostGrowth);
      if (extend_to(static_cast<int64_t>(std::ceil(growth * static_cast<double>(count())))))
        continue;
      const uvec entries = arma::find(errors >= precision);
      notice_cap(BLB_CAUSE_S_CAP, count(),
                 text("s reached its cap of ", count(), " with a Monte Carlo error above ",
                      precision, " for ", list_names(result_, entries), ". Raise max_s or b."),
                 entries);
      return;
    }
  }

  void notice_cap(blb_cause code, int64_t cap, std::string words, uvec entries = {}) {
    result_.notices.push_back({code, std::move(words), std::move(entries), values_of(cap)});
  }

  Dataset& data_;
  const SubsetSetup& setup_;
  const Options& options_;
  Monitor& monitor_;
  Result& result_;
};

}  // namespace

void run_subsets(Dataset& data, const SubsetSetup& setup, const Options& options, Monitor& monitor,
                 Result& result) {
  Schedule(data, setup, options, monitor, result).run();
}

}  // namespace blb
