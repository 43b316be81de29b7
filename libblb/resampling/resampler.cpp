#include "resampling/resampler.h"

#include "platform/parallel.h"
#include "resampling/perturbations.h"
#include "resampling/probing.h"
#include "results/running_errors.h"

namespace blb {
namespace {

// The jackknife adds a fifth to the cost of ten subsets. Even at small r, that leaves 200 groups to
// take a skewness from.
constexpr int64_t kJackknifedSubsets = 10;
constexpr uword kResamplesPerJackknifeGroup = 5;
constexpr uword kFewestJackknifeGroups = 20;
// Threads are started anew after this many bundles each, so a huge r is not laid out at once.
constexpr uword kBundlesPerThread = 256;

// This many resamples share their inner weights with each other and with the subset, so that much
// of the Monte Carlo error cancels in a ratio of standard errors, and the rest averages out.
constexpr uword kSharingInnerWeights = 25;

uint64_t inner_key(uint64_t seed, int64_t subset, uword resample) {
  return stream_key(seed, Purpose::kInner, subset,
                    static_cast<int64_t>(resample / kSharingInnerWeights));
}

int64_t rows_summed(const Tally& large, const Units& drawn) {
  double rows = 0;
  for (uword unit = 0; unit < drawn.size(); ++unit) {
    rows += std::max(large.amount_of(drawn.label[unit]),
                     static_cast<double>(drawn.row_end[unit] - drawn.row_begin(unit)));
  }
  return std::llround(rows);
}

// Follows the standard errors resample by resample, if r is adaptive.
class ResampleCounter {
 public:
  ResampleCounter(const ResampleSettings& resampling, uword entries)
      : most_(static_cast<uword>(resampling.r)), moments_(entries) {
    if (resampling.stopping) convergence_.emplace(*resampling.stopping);
  }

  // Returns how many of the bundle are wanted.
  uword take(const mat& values) {
    uword taken = convergence_ ? 0 : values.n_cols;
    for (; convergence_ && !converged_ && taken < values.n_cols; ++taken) {
      moments_.add(values.col(taken).t());
      converged_ = convergence_->reached(moments_.errors());
    }
    count_ += taken;
    return taken;
  }

  uword count() const { return count_; }
  uword wanted() const { return converged_ ? 0 : most_ - count_; }
  bool capped() const { return convergence_ && !converged_; }

 private:
  uword most_;
  ColumnMoments moments_;
  std::optional<Convergence> convergence_;
  uword count_ = 0;
  bool converged_ = false;
};

// Fills the result's deviations with the estimates themselves, and returns their standard errors.
mat collect(const std::vector<Estimates>& bundles, SubsetResult& result) {
  mat& values = result.deviations;
  mat errors(bundles.front().errors.is_empty() ? 0 : values.n_rows, values.n_cols);
  result.failures.zeros(values.n_cols, kFailureCauses);
  const uword scores = bundles.front().score_sums.n_rows;
  if (scores > 0) result.controls.set_size(values.n_rows, scores);
  uword row = 0;
  for (const Estimates& bundle : bundles) {
    for (uword k = 0; k < bundle.values.n_cols && row < values.n_rows; ++k, ++row) {
      if (!errors.is_empty()) errors.row(row) = bundle.errors.col(k).t();
      if (scores > 0) result.controls.row(row) = bundle.score_sums.col(k).t();
      for (uword j = 0; j < values.n_cols; ++j) {
        values.at(row, j) = bundle.values(j, k);
        if (std::isfinite(values.at(row, j))) continue;
        values.at(row, j) = kNaN;
        const Failure cause = bundle.failures.empty() ? Failure::kNone : bundle.failures[k][j];
        ++result.failures(j, cause_column(cause == Failure::kNone ? Failure::kNotFinite : cause));
      }
    }
  }
  return errors;
}

}  // namespace

Resampler::Resampler(const Estimator& estimator, const Draw& draw, const Subset& subset,
                     Monitor& monitor)
    : estimator_(estimator),
      draw_(draw),
      settings_(draw.resampling),
      summed_(draw.cluster_sums ? std::optional(draw.cluster_sums->of({subset, monitor}))
                                : std::nullopt),
      subset_(summed_ ? summed_->clusters : subset),
      monitor_(monitor) {
  if (is_rescaled(settings_.method)) {
    own_ =
        settings_.center.is_empty() ? vec(fit_to(subset_, false)->own().values) : settings_.center;
  } else {
    fit_ = fit_to(subset_, true);
    units_ = subset_.units;
    if (fit_->counts_units()) units_.row_end.clear();
    counts_.emplace(units_, settings_.law, settings_.block);
    // An estimator that repeats rows would cut each fraction off, and more of a small weight.
    own_ = guided() ? fit_->resample(units_.for_rows(units_.whole_weights()), false).values
                    : fit_->own().values;
  }
  own_(arma::find_nonfinite(own_)).fill(kNaN);
}

bool Resampler::guided() const {
  return draw_.rule.importance_scale && draw_.importance &&
         draw_.importance->influence->fidelity() == Fidelity::kProxy;
}

std::unique_ptr<SubsetFit> Resampler::fit_to(const Subset& subset, bool resampled,
                                             bool trial) const {
  const Influence* influence = draw_.importance ? draw_.importance->influence.get() : nullptr;
  const SubsetData data{subset,
                        monitor_,
                        resampled,
                        settings_.block,
                        influence,
                        draw_.rule.importance_scale.has_value(),
                        settings_.matched,
                        trial};
  return summed_ ? draw_.cluster_sums->terms->fit_subset(data, *summed_)
                 : estimator_.fit_subset(data);
}

Estimates Resampler::full_size_bundle(const Draws& draws, int64_t index, uword first,
                                      uword count) const {
  const uint64_t seed = draw_.rule.seed;
  mat counts(units_.rows(), count, arma::fill::none);
  for (uword k = 0; k < count; ++k) {
    draws.counts->draw(stream_key(seed, Purpose::kCounts, index, static_cast<int64_t>(first + k)),
                       counts.colptr(k));
  }
  Estimates estimates = fit_->resample(counts, draws.settings.studentize);
  if (settings_.matched && estimates.score_sums.is_empty()) {
    estimates.score_sums = fit_->score_sums(counts);
  }
  if (draws.settings.studentize && estimates.errors.is_empty()) {
    estimates.errors.set_size(arma::size(estimates.values));
    for (uword k = 0; k < count; ++k) {
      estimates.errors.col(k) =
          inner_errors(*fit_, units_, counts.col(k), inner_key(seed, index, first + k));
    }
  }
  return estimates;
}

Estimates Resampler::small_resample_at(int64_t index, uword replicate) const {
  const uint64_t key =
      stream_key(draw_.rule.seed, Purpose::kCounts, index, static_cast<int64_t>(replicate));
  const Subset small =
      small_resample(subset_, draw_.rule, settings_.method == Method::kOutOfN, key);
  return fit_to(small, false)->own();
}

// Bundles are the same on any number of threads. An adaptive run drops those it did not need.
std::vector<Estimates> Resampler::run_bundles(const Draws& draws, int64_t index, int threads,
                                              SubsetResult& result) const {
  const uword size = fit_ ? fit_->affordable_bundle() : 1;
  const bool adaptive = draws.settings.stopping.has_value();
  // Resamples that serve only for studentizing are no part of the run's count.
  const int64_t reported = draws.settings.law == settings_.law ? 1 : 0;
  ResampleCounter counter(draws.settings, own_.n_elem);
  std::vector<Estimates> bundles;
  while (counter.wanted() > 0) {
    const uword done = bundles.size();
    const uword left = (counter.wanted() - 1) / size + 1;
    bundles.resize(
        done + std::min(left, static_cast<uword>(threads) * (adaptive ? 1 : kBundlesPerThread)));
    parallel_for(bundles.size() - done, threads, monitor_, [&](size_t task) {
      const uword count = std::min(size, counter.wanted() - task * size);
      const uword first = counter.count() + task * size;
      bundles[done + task] =
          fit_ ? full_size_bundle(draws, index, first, count) : small_resample_at(index, first);
      if (!adaptive) monitor_.advance(reported * static_cast<int64_t>(count));
    });
    for (uword bundle = done; bundle < bundles.size(); ++bundle) {
      const uword taken = counter.take(bundles[bundle].values);
      if (adaptive) monitor_.advance(static_cast<int64_t>(taken));
    }
  }
  result.capped = counter.capped();
  result.deviations.set_size(counter.count(), own_.n_elem);
  return bundles;
}

// `ratios` are deviations over their own standard errors.
void Resampler::add_asymptotics(int64_t index, mat ratios, SubsetResult& result) const {
  const uint64_t seed = draw_.rule.seed;
  const Asymptotics asymptotics = fit_->asymptotics().value_or(Asymptotics());
  result.row_variance = asymptotics.row_variance;
  result.acceleration = asymptotics.acceleration;
  result.effective_units = asymptotics.effective_units;
  if (result.acceleration.is_empty() && index < kJackknifedSubsets) {
    result.acceleration = jackknife_acceleration(
        *fit_, units_, ColumnMoments(result.deviations).errors(),
        std::max(kFewestJackknifeGroups, result.deviations.n_rows / kResamplesPerJackknifeGroup),
        stream_key(seed, Purpose::kJackknife, index));
  }
  if (!settings_.studentize) return;
  for (uword first = 0; first < ratios.n_rows; first += kSharingInnerWeights) {
    const vec own_error = !asymptotics.error.is_empty()
                              ? asymptotics.error
                              : inner_errors(*fit_, units_, units_.for_rows(units_.weight),
                                             inner_key(seed, index, first));
    ratios.rows(first, std::min(ratios.n_rows, first + kSharingInnerWeights) - 1).each_row() %=
        own_error.t();
  }
  result.studentized = std::move(ratios);
}

mat Resampler::resample(const Draws& draws, int64_t index, int threads, SubsetResult& result,
                        double& flops) const {
  const std::vector<Estimates> bundles = run_bundles(draws, index, threads, result);
  for (const Estimates& bundle : bundles) flops += bundle.flops;
  mat errors = collect(bundles, result);
  // A caller's estimator may fail at the subset's own weights and still work on its resamples.
  vec center = own_;
  const uvec failed = arma::find_nonfinite(own_);
  center(failed) = ColumnMoments(result.deviations.cols(failed)).means();
  result.deviations.each_row() -= center.t();
  result.deviations *= settings_.scale;
  return errors;
}

SubsetResult Resampler::run(int64_t index, int threads, double& flops) const {
  SubsetResult result;
  result.rows = summed_ ? rows_summed(draw_.rule.thinning.value().large, summed_->drawn.units)
                        : static_cast<int64_t>(subset_.rows.size());
  result.estimate = own_;
  Draws draws{counts_ ? &*counts_ : nullptr, settings_};
  const bool apart = settings_.studentizes_apart();
  draws.settings.studentize = settings_.studentize && !apart;
  mat errors = resample(draws, index, threads, result, flops);
  SubsetResult plain;
  if (apart) {
    draws.settings.law = CountLaw::kMultinomial;
    draws.settings.studentize = true;
    draws.settings.r = static_cast<int64_t>(result.deviations.n_rows);
    draws.settings.stopping.reset();
    const CountSampler counts(units_, draws.settings.law);
    draws.counts = &counts;
    errors = resample(draws, index, threads, plain, flops);
  }
  if (settings_.studentize) {
    const mat& deviations = (apart ? plain : result).deviations;
    errors = deviations / errors;
    errors(arma::find(deviations == 0)).zeros();
  }
  if (fit_) add_asymptotics(index, std::move(errors), result);
  return result;
}

Probes Resampler::probe(int64_t index) const {
  const uint64_t seed = draw_.rule.seed;
  Probes probes;
  if (fit_ && guided()) {
    probes.roughness =
        probe_roughness(*fit_, units_, own_, stream_key(seed, Purpose::kRoughness, index));
  }
  if (fit_ && index == 0 && has_lone_units(units_)) {
    // A caller's function may never have met such weights.
    const std::unique_ptr<SubsetFit> trial =
        estimator_.traits().whole_counts ? fit_to(subset_, true, true) : nullptr;
    probes.lone_units = probe_lone_units(trial ? *trial : *fit_, units_, own_.n_elem,
                                         stream_key(seed, Purpose::kRoughness, -1));
  }
  // In a time series the order of the rows has a meaning, which copies would change.
  if (index == 0 && estimator_.traits().unproven_weights && settings_.block == 1) {
    probes.unlike_copies =
        probe_copies(estimator_, subset_, monitor_, stream_key(seed, Purpose::kCopies, index));
  }
  return probes;
}

}  // namespace blb
