#include "mestimation/chord.h"

#include <utility>

namespace blb {
namespace {

// The error left in each coefficient, in standard errors: a tenth of the Monte Carlo error of 2,000
// resamples' mean.
constexpr double kChordTolerance = 0.002;
// At this rate a step of a standard error takes about 25 more, which cost more than a few
// Jacobians.
constexpr double kSlowestContraction = 0.75;
constexpr int kMostChordSteps = 30;
// Updates that do not shrink may be rounding, so one under 1/20 of the tolerance ends the
// iteration.
constexpr double kLargestAssumedRate = 0.95;

}  // namespace

double step_size(const Basis& basis, const vec& step, const vec& errors, const Failures& failures) {
  if (!step.is_finite()) return kNaN;
  const vec change = basis.coefficients(step);
  double size = 0;
  for (uword j = 0; j < change.n_elem; ++j) {
    if (failures[j] == Failure::kNone) size = std::max(size, std::abs(change[j]) / errors[j]);
  }
  return size;
}

void chord(const ChordProblems& problems, std::vector<uword> started, ResampleFits& fits) {
  mat& steps = fits.steps;
  const auto size_of = [&](const vec& step, uword k) {
    return step_size(problems.basis, step, problems.errors, fits.failures[k]);
  };
  std::vector<bool> converged(steps.n_cols, false);
  vec last_size(steps.n_cols);
  for (const uword k : started) last_size[k] = size_of(steps.col(k), k);
  for (int round = 0; round < kMostChordSteps && !started.empty(); ++round) {
    const uvec running(std::exchange(started, {}));
    const mat updates = problems.updates(steps.cols(running), running);
    for (uword i = 0; i < running.n_elem; ++i) {
      const uword k = running[i];
      steps.col(k) += updates.col(i);
      const double size = size_of(updates.col(i), k);
      const double observed = size / std::exchange(last_size[k], size);
      const double rate = std::min(kLargestAssumedRate, std::max(problems.contraction, observed));
      if (size * rate / (1 - rate) <= kChordTolerance) {
        converged[k] = true;
      } else if (std::isfinite(size) && (round == 0 || observed < kSlowestContraction)) {
        started.push_back(k);
      }
    }
  }
  for (uword k = 0; k < steps.n_cols; ++k) {
    if (!converged[k]) problems.alone(k);
  }
}

}  // namespace blb
