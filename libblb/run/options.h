#pragma once

#include <optional>

#include "estimation/estimator.h"
#include "platform/context.h"
#include "results/stopping.h"
#include "sampling/method.h"
#include "sampling/rule.h"

namespace blb {

// What the caller asked for. Each value is valid by itself. The bindings read these defaults, and
// docs/method.md gives their reasons.
struct Options : Resources {
  SizeRule b;
  bool search_b = false;
  std::optional<int64_t> s = 20;  // empty for adaptive
  std::optional<int64_t> r = 100;
  uint64_t seed = 0;

  Sampling sampling = Sampling::kDefault;
  Method method = Method::kBlb;
  bool poisson_counts = false;
  double rate = 0.5;
  std::optional<double> block;
  StoppingRule stopping_r{0.05, 20};
  StoppingRule stopping_s{0.05, 3};
  int64_t max_r = 1000;
  int64_t max_s = 1000;
  std::optional<double> precision;
  bool studentize = false;
  std::optional<vec> estimate;
  bool skip_estimate = false;
  std::optional<bool> frequencies;  // whether weights count observations; empty if not said

  bool sets_b() const { return search_b || b.count || b.gamma; }
  // The run is to find the full-data estimate.
  bool estimating() const { return !skip_estimate && !estimate; }
  // Subsets are to be drawn by influence, if that can be had.
  bool wants_influence(const Traits& offered) const {
    return offered.influence && method == Method::kBlb && !block &&
           (sampling == Sampling::kInfluence ||
            (sampling == Sampling::kDefault && offered.any_rows));
  }
  // The number of subsets to start with. An adaptive s needs one more than its window, and usually
  // settles within a few more.
  int64_t first_wave() const {
    constexpr int64_t kSpare = 3;
    return s.value_or(std::min(max_s - kSpare, stopping_s.window) + kSpare);
  }
  // Of each subset, and of the first wave. An adaptive r is taken to end near the usual one.
  int64_t usual_r() const { return r.value_or(std::min<int64_t>(100, max_r)); }
  double usual_resamples() const {
    return static_cast<double>(first_wave()) * static_cast<double>(usual_r());
  }
};

// Each throws if settings contradict each other, the estimator or the data.
void check_options(const Options& options, const Estimator& estimator);
void check_options(const Options& options, const Schema& schema, uword entries);

// Throws if the resamples of this many subsets would pass the memory limit.
void require_storable(const Options& options, int64_t subsets, uword entries);

}  // namespace blb
