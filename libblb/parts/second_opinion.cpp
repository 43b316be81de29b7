#include "parts/second_opinion.h"

#include "parts/bootstrap.h"
#include "parts/descent.h"
#include "results/measures.h"
#include "results/notices.h"
#include "results/running_errors.h"
#include "run/run.h"

namespace blb {
namespace {

// Weights are compared with copies on this many draws. Each gives a unit up to so many, so that the
// weights add up to more than the rows, as those of a subset do.
constexpr uword kComparedDraws = 8;
constexpr uint64_t kMostCopies = 6;
// The draws take only some units, so that their copies are fewer than the rows of the data.
constexpr double kComparedRows = 10000;
constexpr double kComparedShare = 0.25;
constexpr double kFewestComparedUnits = 300;
// Of the draws' own spread. Another rule for interpolating a quantile mostly stays below it.
constexpr double kLargestGap = 0.3;
constexpr double kLargestGapOverNoise = 3;
// Ratios of standard errors that count as a disagreement: where the weights are known to be wrong,
// and where nothing else is amiss. Chance may add this many Monte Carlo errors to the second.
constexpr double kLargestRatioOfUnlike = 1.1;
constexpr double kLargestRatioToParts = 1.1;
constexpr double kMarginToParts = 3.5;
constexpr double kPrecisionOfOpinion = 0.032;

class SecondOpinion {
 public:
  SecondOpinion(const Table& table, const RowFunction& function, const Options& options,
                const Result& result)
      : table_(table),
        options_(options),
        result_(result),
        context_(options),
        population_(table),
        evaluator_(function, result.size(), context_) {}

  // The entries that differ between weights and so many copies of the rows. A constant gap, as
  // Efron's rule for ties leaves, does not change a standard error.
  uvec unlike_copies(const Estimator& estimator) {
    std::vector<Numbers> draws = drawn();
    const mat weighted = by_weights(estimator, draws);
    const auto by_copies = [&](int64_t attempt) {
      return evaluator_.trials(kComparedDraws, [&](size_t k) {
        RowSet set = population_.rows_of(draws[k], true);
        set.key = stream_key(options_.seed, Purpose::kCopies, attempt, static_cast<int64_t>(k));
        return set;
      });
    };
    const mat copied = by_copies(-1);
    const vec gaps = ColumnMoments(weighted - copied).errors();
    const vec rounding = std::sqrt(kEpsilon) * standard_errors(result_) +
                         kComparedDraws * kEpsilon * arma::abs(*result_.estimate);
    const uvec unlike = gaps > kLargestGap * ColumnMoments(copied).errors() + rounding;
    if (!arma::any(unlike)) return {};
    if (population_.clustered() &&
        RowBootstrap(*result_.estimate, population_, evaluator_, options_).reads_identifiers()) {
      return {};
    }
    // A random function differs from itself, as may one that gets its rows in another order.
    for (Numbers& units : draws) std::reverse(units.begin(), units.end());
    const vec noise = ColumnMoments(by_copies(-2) - copied).errors();
    return arma::find(unlike && gaps > kLargestGapOverNoise * noise);
  }

  // Empty where parts have no opinion.
  std::optional<Notice> against_parts() {
    if (result_.whole() || population_.rows() < kFewestRowsForParts ||
        most_parts(population_) < kFewestParts) {
      return std::nullopt;
    }
    vec estimate = *result_.estimate;
    estimate(result_.withheld).fill(kNaN);
    for (const Notice& notice : result_.notices) estimate(notice.entries).fill(kNaN);
    if (arma::find_finite(estimate).is_empty()) return std::nullopt;
    const auto found =
        descend(estimate, population_, evaluator_, options_.seed, kPrecisionOfOpinion);
    const auto* level = std::get_if<Level>(&found);
    if (level == nullptr) return std::nullopt;
    const uvec& entries = level->entries();
    const vec ratios = standard_errors(result_)(entries) / level->errors().head(entries.n_elem);
    const vec noise = arma::sqrt(arma::square(monte_carlo_error(result_)(entries)) +
                                 arma::square(level->noise().head(entries.n_elem)));
    const uvec apart = arma::find(arma::abs(arma::log(ratios)) >
                                  std::log(kLargestRatioToParts) + kMarginToParts * noise);
    if (apart.is_empty()) return std::nullopt;
    const uword worst = apart[arma::abs(arma::log(ratios(apart))).index_max()];
    return Notice{BLB_CAUSE_UNLIKE_PARTS,
                  text("The standard error of ", list_names(result_, entries(apart)), " is ",
                       apart.n_elem > 1 ? "as much as " : "", std::round(100 * ratios[worst]) / 100,
                       " times what disjoint parts of all the data give. The weights act as "
                       "copies, so subsets of b = ",
                       result_.b,
                       " do not stand for the data. Raise b, or use a function of rows, which "
                       "needs no subsets."),
                  entries(apart), values_of(result_.b, ratios[worst])};
  }

 private:
  std::vector<Numbers> drawn() const {
    const double share =
        std::max(std::min(kComparedShare, kComparedRows / static_cast<double>(population_.rows())),
                 kFewestComparedUnits / static_cast<double>(population_.units()));
    Stream stream(stream_key(options_.seed, Purpose::kCopies, -3));
    std::vector<Numbers> draws(kComparedDraws);
    for (uint32_t unit = 0; unit < population_.units(); ++unit) {
      if (stream.uniform() >= share) continue;
      for (Numbers& units : draws) units.insert(units.end(), stream.below(kMostCopies + 1), unit);
    }
    // Two units may both draw none.
    for (Numbers& units : draws) units.resize(std::max<size_t>(units.size(), 1));
    return draws;
  }

  // All draws share the rows that any of them holds, so some rows have a weight of zero.
  mat by_weights(const Estimator& estimator, const std::vector<Numbers>& draws) try {
    std::map<int64_t, arma::rowvec> counts;
    for (uword k = 0; k < kComparedDraws; ++k) {
      for (const int64_t row : population_.rows_of(draws[k], false).rows) {
        ++counts.try_emplace(row, kComparedDraws, arma::fill::zeros).first->second[k];
      }
    }
    std::vector<int64_t> rows;
    mat weights(counts.size(), kComparedDraws);
    for (const auto& [row, own] : counts) {
      weights.row(rows.size()) = own;
      rows.push_back(row);
    }
    const Schema schema = table_.schema();
    const Subset subset{Rows(schema, table_, std::move(rows)),
                        Units::equal(weights.n_rows, static_cast<double>(weights.n_rows))};
    SubsetData data{subset, context_.monitor};
    data.trial = true;
    return estimator.fit_subset(data)->resample(weights, false).values.t();
  } catch (const Error& error) {
    // It has worked on the run's subsets, so it is these rows that it cannot take.
    if (error.fault() != Fault::kCallback) throw;
    return {kComparedDraws, result_.size(), arma::fill::value(kNaN)};
  }

  const Table& table_;
  const Options& options_;
  const Result& result_;
  Context context_;
  Population population_;
  Evaluator evaluator_;
};

Notice unlike_notice(const Result& result, const uvec& entries, const char* outcome) {
  return {BLB_CAUSE_UNLIKE_COPIES,
          text("The function does not treat weights as repetition: a weight of k and k copies of "
               "the ",
               result.units < result.rows ? "cluster" : "row", " gave different values for ",
               list_names(result, entries), ". ", outcome,
               " A function of rows alone needs no weights."),
          entries};
}

// The same run for a function of rows, which has no use for the settings of subsets.
Options without_subsets(Options options, const Result& result) {
  options.estimate = result.estimate;
  options.sampling = Sampling::kDefault;
  options.poisson_counts = false;
  options.s = options.s.value_or(*Options().s);
  options.r = options.usual_r();
  return options;
}

}  // namespace

Result run_with_second_opinion(const Source& source, const SharedEstimator& weighted,
                               const RowFunction& function, const Options& options) {
  Result result = run(source, weighted, options);
  const auto* table = std::get_if<const Table*>(&source);
  const bool papers = options.sampling == Sampling::kUniform ||
                      options.sampling == Sampling::kDisjoint || is_rescaled(options.method);
  if (table == nullptr || !result.estimate || options.block ||
      options.frequencies.value_or(false) || (*table)->values(Role::kProbability) != nullptr) {
    return result;
  }
  uvec unlike;
  {
    SecondOpinion opinion(**table, function, options, result);
    unlike = opinion.unlike_copies(*weighted);
    if (unlike.is_empty()) {
      if (auto notice = papers ? std::nullopt : opinion.against_parts()) {
        result.notices.push_back(*notice);
      }
      return result;
    }
  }
  if (papers || options.sets_b()) {
    // Their advice on b would not help.
    const auto outdated = [](const Notice& notice) {
      return notice.kind() == BLB_NOTICE_UNLIKE_COPIES || notice.kind() == BLB_NOTICE_SMALL_B ||
             notice.kind() == BLB_NOTICE_COARSE || notice.kind() == BLB_NOTICE_ZERO_WIDTH;
    };
    std::vector<Notice>& notices = result.notices;
    notices.erase(std::remove_if(notices.begin(), notices.end(), outdated), notices.end());
    notices.push_back(
        unlike_notice(result, unlike, "So the standard error is likely to be wrong."));
    return result;
  }
  Result from_rows = run_on_rows(source, *weighted, function, without_subsets(options, result));
  const vec ratios = standard_errors(result)(unlike) / standard_errors(from_rows)(unlike);
  const uvec agree = arma::abs(arma::log(ratios)) <= std::log(kLargestRatioOfUnlike);
  if (arma::all(agree)) return result;
  from_rows.notices.insert(
      from_rows.notices.begin(),
      unlike_notice(result, unlike(arma::find(agree == 0)),
                    "So the standard errors were found from the rows themselves, with no weight "
                    "but any prior one."));
  return from_rows;
}

}  // namespace blb
