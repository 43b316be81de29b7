#include "results/intervals.h"

#include "results/measures.h"
#include "results/notices.h"
#include "results/running_errors.h"

namespace blb {
namespace {

// Hyndman and Fan's type 8, which is median-unbiased. `sorted` is not empty.
double quantile_of(const std::vector<double>& sorted, double probability) {
  const auto size = static_cast<double>(sorted.size());
  const double position = std::clamp((size + 1.0 / 3) * probability - 2.0 / 3, 0.0, size - 1);
  const auto below = static_cast<size_t>(position);
  const size_t above = std::min(below + 1, sorted.size() - 1);
  return sorted[below] + (position - std::floor(position)) * (sorted[above] - sorted[below]);
}

// One entry's resamples that did not fail.
class Distribution {
 public:
  Distribution(const Result& result, uword entry, mat SubsetResult::*kind, bool pooled)
      : pooled_(pooled) {
    for (const SubsetResult& subset : result.subsets) {
      const mat& values = subset.*kind;
      std::vector<double> own;
      std::copy_if(values.begin_col(entry), values.end_col(entry), std::back_inserter(own),
                   [](double value) { return std::isfinite(value); });
      if (!own.empty()) groups_.push_back(std::move(own));
    }
  }

  double share_below_zero() const {
    double below = 0;
    double count = 0;
    for (const std::vector<double>& group : groups_) {
      for (const double value : group) below += value < 0 ? 1 : value == 0 ? 0.5 : 0;
      count += static_cast<double>(group.size());
    }
    return below / count;
  }

  // The mean of the subsets' quantiles, unless one has fewer than two resamples in a tail.
  arma::rowvec2 quantiles(double lower, double upper) {
    if (groups_.empty() || std::isnan(lower + upper)) return {kNaN, kNaN};
    const double tail = std::min(lower, 1 - upper);
    const auto thin = [&](const std::vector<double>& group) {
      return static_cast<double>(group.size()) * tail < 2 - kCountSlack;
    };
    if (pooled_ || std::any_of(groups_.begin(), groups_.end(), thin)) pool();
    arma::rowvec2 sum{0, 0};
    for (std::vector<double>& group : groups_) {
      std::sort(group.begin(), group.end());
      sum += arma::rowvec2{quantile_of(group, lower), quantile_of(group, upper)};
    }
    return sum / static_cast<double>(groups_.size());
  }

 private:
  void pool() {
    for (; groups_.size() > 1; groups_.pop_back()) {
      groups_.front().insert(groups_.front().end(), groups_.back().begin(), groups_.back().end());
    }
  }

  bool pooled_;
  std::vector<std::vector<double>> groups_;
};

double tail_of(double level) {
  require(level > 0 && level < 1, "level", level, "between 0 and 1");
  return (1 - level) / 2;
}

double bca_probability(double probability, double median_bias, double acceleration) {
  const double z = median_bias + normal_quantile(probability);
  return acceleration * z < 1 ? normal_cdf(median_bias + z / (1 - acceleration * z)) : kNaN;
}

// `kind` is what the offsets are quantiles of.
mat quantile_offsets(const Result& result, mat SubsetResult::*kind, double tail,
                     const vec& acceleration) {
  const bool pooled = result.pooled();
  mat offsets(result.size(), 2);
  for (uword j = 0; j < result.size(); ++j) {
    Distribution distribution(result, j, kind, pooled);
    if (acceleration.is_empty()) {
      offsets.row(j) = distribution.quantiles(tail, 1 - tail);
      continue;
    }
    const double median_bias = normal_quantile(distribution.share_below_zero());
    offsets.row(j) =
        distribution.quantiles(bca_probability(tail, median_bias, acceleration[j]),
                               bca_probability(1 - tail, median_bias, acceleration[j]));
  }
  return offsets;
}

// By how many standard errors all these intervals must grow at each end, for the share `level` of
// the resamples to lie within every one. For normal intervals that is the sup-t band.
double joint_margin(const mat& values, const mat& offsets, const vec& errors, double level,
                    const uvec& entries) {
  std::vector<double> furthest(values.n_rows, -kInfinity);
  for (const uword j : entries) {
    for (uword k = 0; errors[j] > 0 && k < values.n_rows; ++k) {
      const double beyond = std::max(offsets(j, 0) - values(k, j), values(k, j) - offsets(j, 1));
      furthest[k] = std::fmax(furthest[k], beyond / errors[j]);
    }
  }
  std::sort(furthest.begin(), furthest.end());
  return std::fmax(0, quantile_of(furthest, level));
}

}  // namespace

vec mean_acceleration(const Result& result) {
  ColumnMoments moments(result.size());
  bool known = false;
  for (const SubsetResult& subset : result.subsets) {
    if (subset.acceleration.is_empty()) continue;
    moments.add(subset.acceleration.t());
    known = true;
  }
  if (!known) {
    fail(Fault::kUnavailable,
         "this result has no BCa interval: it is not kept for a function of an estimate, nor for b "
         "out of n or subsampling");
  }
  // An entry that never moves has none, and needs none.
  return moments.mean;
}

int64_t fewest_resamples(Interval type, double level) {
  const double tail = tail_of(level);
  return type == Interval::kNormal ? 1 : std::llround(1 / tail) - 1;
}

std::string interval_warning(const Result& result, Interval type, double level) {
  const int64_t needed = fewest_resamples(type, level);
  const auto held = static_cast<int64_t>(result.resamples());
  if (held >= needed) return "";
  return text("Intervals at level ", level, " need at least ", count_text(needed),
              " resamples, and with ", count_text(held),
              " they are too narrow. Raise s or r, or use the normal type of interval.");
}

// By the Edgeworth expansion (Hall 1992), a t value with the acceleration a passes z, on either
// side, more often than a normal one by the share z^2 (z^2 + 3) / 4 * (1 / n + 8 a^2 (z^2 - 1)).
vec tail_errors(const Result& result) {
  constexpr double kOfSkewness = 64;  // at z = 3
  ColumnMoments reciprocals(result.size());
  ColumnMoments accelerations(result.size());
  for (const SubsetResult& subset : result.subsets) {
    if (!subset.effective_units.is_empty()) reciprocals.add(1 / subset.effective_units.t());
    if (!subset.acceleration.is_empty()) accelerations.add(subset.acceleration.t());
  }
  vec errors = reciprocals.mean + kOfSkewness * arma::square(accelerations.mean);
  errors(result.withheld).zeros();
  return errors;
}

std::string simultaneous_warning(const Result& result, Interval type, double level,
                                 const uvec& together, blb_remedy& remedy) {
  // Intervals at the level of 95% then cover 93%. The second limit is from simulation.
  constexpr double kLargestExcess = 0.4;
  constexpr double kLargestStudentizedExcess = 4;
  const double tail = tail_of(level);
  remedy = BLB_REMEDY_NONE;
  if (together.n_elem < 2) return "";
  const double z = normal_quantile(tail / static_cast<double>(together.n_elem));
  const vec excess = square(z) * (square(z) + 3) / 4 * tail_errors(result)(together);
  const bool studentized = type == Interval::kStudentized;
  const double largest = studentized ? kLargestStudentizedExcess : kLargestExcess;
  if (arma::mean(excess) <= largest) return "";
  if (!studentized && !result.subsets.front().acceleration.is_empty())
    remedy = BLB_REMEDY_STUDENTIZE;
  const bool cured =
      remedy == BLB_REMEDY_STUDENTIZE && arma::mean(excess) <= kLargestStudentizedExcess;
  return text(
      "These simultaneous intervals cover less often than their level says. They reach far "
      "into the tails of ",
      list_names(result, uvec(together(arma::find(excess > largest)))),
      ", which rest on few or skewed values.",
      remedy == BLB_REMEDY_STUDENTIZE && !cured ? " Even studentized ones may fall short." : "",
      cured ? "" : " Merge small groups, or ask for fewer intervals at once.");
}

mat interval_offsets(const Result& result, Interval type, double level, const uvec& together) {
  const double tail = tail_of(level);
  if (type == Interval::kStudentized && !result.studentized()) {
    fail(Fault::kUnavailable, "a studentized interval needs a run with the studentize option");
  }
  const auto kind =
      type == Interval::kStudentized ? &SubsetResult::studentized : &SubsetResult::deviations;
  const bool bca = type == Interval::kBca;
  mat offsets = type == Interval::kNormal
                    ? standard_errors(result) * arma::rowvec{1, -1} * normal_quantile(tail)
                    : quantile_offsets(result, kind, tail, bca ? mean_acceleration(result) : vec());
  if (together.n_elem > 1) {
    const vec errors = standard_errors(result);
    // BCa's ends are moved off the resamples on purpose.
    const mat plain = bca ? quantile_offsets(result, kind, tail, {}) : offsets;
    const double margin = joint_margin(stacked(result, kind), plain, errors, level, together);
    offsets.rows(together) += errors(together) * arma::rowvec{-margin, margin};
  }
  if (type == Interval::kBasic || type == Interval::kStudentized) offsets = -arma::fliplr(offsets);
  offsets.rows(result.withheld).fill(kNaN);
  return offsets;
}

vec center_of(const Result& result, Center center) {
  return center == Center::kFull ? result.full_estimate()
                                 : ColumnMoments(subset_estimates(result)).means();
}

}  // namespace blb
