#include "parts/analysis.h"

#include <numeric>

#include "parts/bootstrap.h"
#include "parts/descent.h"
#include "parts/halves.h"
#include "parts/notices.h"
#include "results/notices.h"
#include "results/running_errors.h"
#include "run/full_estimate.h"

namespace blb {
namespace {

// Of a standard error from parts: that of 1,000 ordinary resamples.
constexpr double kPrecisionOfParts = 0.0224;
constexpr uword kTimedResamples = 3;
// So many resamples, and then pairs of halves, show where each kind is centred.
constexpr uword kCentringResamples = 60;
constexpr uword kCentringPairs = 20;
// In standard errors. From the first halves are tried, and from the second there is a warning.
constexpr double kSuspectOffset = 1;
constexpr double kLargestOffset = 2;
// A bias that falls as 1/n is the same in both. Halves are used if theirs is below this share.
constexpr double kOffsetOfHalves = 0.5;
constexpr double kRoundedOffset = 1e-12;

void check_options_for_rows(const Options& options, const Schema& schema) {
  const auto refuse = [](bool given, const char* what) {
    if (!given) return;
    fail(Fault::kArgument, what,
         " is for a function of weights. Leave it out for a function of rows, which is evaluated "
         "on parts or on ordinary resamples");
  };
  refuse(options.sets_b(), "b");
  refuse(options.sampling != Sampling::kDefault, "sampling");
  refuse(is_rescaled(options.method), "that method");
  refuse(!options.s || !options.r, "an adaptive s or r");
  refuse(options.poisson_counts, "the choice of counts");
  refuse(options.rate != Options().rate, "rate");
  refuse(options.frequencies.value_or(false), "freq");
  refuse(options.skip_estimate, "skipping the full-data estimate");
  refuse(schema.has(Role::kProbability), "inclusion");
}

class RunOnRows {
 public:
  RunOnRows(const Table& table, std::vector<std::string> names, const RowFunction& function,
            const Options& options)
      : table_(table),
        options_(options),
        context_(options),
        population_(table),
        evaluator_(function, static_cast<uword>(names.size()), context_),
        partitions_(population_, evaluator_, options.seed),
        each_(static_cast<uword>(options.usual_r())),
        count_(static_cast<uword>(options.usual_resamples())) {
    result_.names = std::move(names);
    result_.groups = function.groups;
    result_.rows = table.rows();
    result_.b = result_.units = static_cast<int64_t>(population_.units());
    result_.strata = table.strata() != nullptr ? static_cast<int64_t>(population_.strata()) : 0;
    result_.seed = options.seed;
    group_notices_ = group_notices(table, population_, function, result_.size());
    const auto all = [&](size_t /*k*/) {
      RowSet set{std::vector<int64_t>(population_.rows()), {}, options.seed};
      std::iota(set.rows.begin(), set.rows.end(), 0);
      return set;
    };
    estimate_ = options.estimate ? *options.estimate : vec(evaluator_.resamples(1, all).t());
    result_.estimate = estimate_;
    add_failures(estimate_, options.estimate.has_value(), failures_);
    for (const Notice& notice : group_notices_) {
      if (notice.kind() != BLB_NOTICE_UNASSESSABLE) continue;
      estimate_(notice.entries).fill(kNaN);
      for (const uword j : notice.entries) failures_[j] = Failure::kRankDeficient;
    }
  }

  Result run() {
    store(replicates());
    Remedies remedies;
    remedies.not_finite =
        "not finite, as when a fit does not converge or lacks a rare level. Merge or drop rare "
        "levels";
    apply_failure_policy(result_, failures_, remedies);
    notice_degenerate_errors(result_);
    result_.notices.insert(result_.notices.end(), group_notices_.begin(), group_notices_.end());
    notice_units(table_, population_, evaluator_.function(), options_, result_);
    if (result_.method == Method::kBootstrap) notice_noise(result_);
    return std::move(result_);
  }

 private:
  Replicates replicates() {
    result_.method = Method::kBootstrap;
    if (arma::find_finite(estimate_).is_empty()) {
      const mat none(count_, result_.size(), arma::fill::value(kNaN));
      return {none, options_.studentize ? none : mat(), none.row(0).t(), {}, {}};
    }
    if (options_.method == Method::kBootstrap || options_.block) return resampled("", false);
    if (population_.rows() < kFewestRowsForParts) return resampled("", true);
    if (most_parts(population_) < kFewestParts) return resampled(why_too_few(population_), true);
    const double precision = std::min(kPrecisionOfParts, options_.precision.value_or(1));
    const auto found = descend(estimate_, population_, evaluator_, options_.seed, precision);
    if (const auto* objection = std::get_if<Objection>(&found)) {
      return resampled(why_not_parts(*objection, evaluator_.function().by_place, result_), true);
    }
    const auto& level = std::get<Level>(found);
    result_.method = Method::kParts;
    result_.sampling = Sampling::kDisjoint;
    result_.b = static_cast<int64_t>(population_.units() / level.parts());
    return replicates_from_parts(level, result_.size(), population_.units(), count_, options_,
                                 context_.monitor);
  }

  // `cause` is empty where there is nothing to explain.
  Replicates resampled(const std::string& cause, bool may_halve) {
    if (options_.precision) add_subsets_for(*options_.precision);
    if (may_halve && evaluator_.function().no_copies) {
      partitions_.evaluate(2, 0, 1);
      announce(cause, "random halves are", sets_for_halves(count_));
      return halved();
    }
    RowBootstrap bootstrap(estimate_, population_, evaluator_, options_);
    if (bootstrap.reads_identifiers()) {
      const uvec merged = bootstrap.blind_to_copies();
      notice_kept_identifiers(merged, may_halve, result_);
      if (may_halve && !merged.is_empty()) {
        announce(cause, "random halves are", sets_for_halves(count_));
        return halved();
      }
    }
    evaluator_.expect(count_);
    bootstrap.deviations(std::min(count_, kTimedResamples));
    announce(cause, "the ordinary bootstrap is", count_);
    if (may_halve && count_ >= kCentringResamples) {
      const uvec misled = misled_by_copies(ColumnMoments(bootstrap.deviations(kCentringResamples)));
      if (!misled.is_empty()) {
        notice_halves(misled, result_);
        return halved();
      }
    }
    Replicates found = bootstrap.replicates(count_);
    const ColumnMoments moments(found.deviations);
    notice_off_center(beyond(moments, kLargestOffset), options_, result_);
    return found;
  }

  // As many as normal resamples need.
  void add_subsets_for(double precision) {
    const double subsets = std::ceil(1 / (2 * square(precision) * static_cast<double>(each_)));
    const auto most = static_cast<double>(options_.max_s);
    require_storable(options_, static_cast<int64_t>(std::min(subsets, most)), result_.size());
    count_ = std::max(count_, each_ * static_cast<uword>(std::min(subsets, most)));
    if (subsets <= most) return;
    result_.notices.push_back(
        {BLB_CAUSE_S_CAP,
         text("s reached its cap of ", most, " before the precision was met. Raise max_s."),
         {},
         {most}});
  }

  void announce(const std::string& cause, const char* what, size_t sets) {
    if (cause.empty()) return;
    const std::string words = text(cause, ", so ", what, " used");
    result_.notices.push_back({BLB_CAUSE_NOT_BY_PARTS, words + ".", {}});
    if (!options_.hooks.announce) return;
    options_.hooks.announce(
        text(words, ". That will take about ", duration_text(evaluator_.seconds_for(sets)), "."));
  }

  // The entries whose resamples are centred over so many standard errors out, beyond chance.
  uvec beyond(const ColumnMoments& moments, double limit) const {
    const vec allowed = (limit + 2 / arma::sqrt(moments.count)) % moments.errors();
    return arma::find(moments.count >= kCentringPairs &&
                      arma::abs(moments.mean) > allowed + kRoundedOffset * arma::abs(estimate_));
  }

  uvec misled_by_copies(const ColumnMoments& resamples) {
    const uvec suspects = beyond(resamples, kSuspectOffset);
    if (suspects.is_empty()) return {};
    const vec offsets =
        arma::mean(partitions_.evaluate(2, 0, kCentringPairs).values).t() - estimate_;
    return suspects(arma::find(arma::abs(offsets(suspects)) <
                               kOffsetOfHalves * arma::abs(resamples.mean(suspects))));
  }

  Replicates halved() {
    result_.method = Method::kHalves;
    result_.sampling = Sampling::kDisjoint;
    result_.b = result_.units / 2;
    evaluator_.expect(sets_for_halves(count_));
    return replicates_from_halves(partitions_, population_.units(), count_, options_.studentize);
  }

  // The replicates are shared out among s subsets, as those of the ordinary bootstrap are.
  void store(const Replicates& found) {
    result_.noise = found.noise;
    for (uword first = 0; first < count_; first += each_) {
      SubsetResult& subset = result_.subsets.emplace_back();
      subset.rows = result_.rows;
      subset.estimate = *result_.estimate;
      subset.deviations = found.deviations.rows(first, first + each_ - 1);
      if (options_.studentize)
        subset.studentized = found.studentized.rows(first, first + each_ - 1);
      subset.failures.zeros(result_.size(), kFailureCauses);
      subset.failures.col(cause_column(Failure::kNotFinite)) =
          static_cast<double>(each_) - ColumnMoments(subset.deviations).count;
      subset.acceleration = found.acceleration;
      subset.effective_units = found.effective_units;
    }
  }

  const Table& table_;
  const Options& options_;
  Context context_;
  Population population_;
  Evaluator evaluator_;
  Partitions partitions_;
  uword each_;
  uword count_;
  vec estimate_;  // NaN for an entry that is not assessed
  Failures failures_;
  std::vector<Notice> group_notices_;
  Result result_;
};

}  // namespace

Result run_on_rows(const Source& source, const Estimator& described, const RowFunction& function,
                   const Options& options) {
  const auto* table = std::get_if<const Table*>(&source);
  if (table == nullptr) {
    fail(Fault::kArgument,
         "a function of rows is for data in memory; on another source it must take weights");
  }
  const Schema schema = (*table)->schema();
  std::vector<std::string> names = described.shown_names(schema);
  check_options_for_rows(options, schema);
  check_options(options, schema, static_cast<uword>(names.size()));
  return RunOnRows(**table, std::move(names), function, options).run();
}

}  // namespace blb
