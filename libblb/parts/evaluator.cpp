#include "parts/evaluator.h"

#include "support/numeric.h"
#include "support/written.h"

namespace blb {
namespace {

// Batches grow until they have taken this long, which tells the pace.
constexpr double kTimingSeconds = 0.05;
constexpr double kSecondsOfSlowSet = 0.5;  // one such tells it, though a first call is the slowest
constexpr double kBatchSeconds = 2;

}  // namespace

void Evaluator::expect(size_t sets) {
  done_ = 0;
  expected_ = sets;
}

double Evaluator::seconds_for(size_t sets) const {
  return pace_ * static_cast<double>(sets) / context_.threads;
}

mat Evaluator::evaluate(size_t count, const SetMaker& make, bool trial) {
  mat values(entries_, count, arma::fill::none);
  const auto processors = static_cast<size_t>(context_.threads);
  expected_ = std::max(expected_, done_ + count);
  bool timed = false;
  double timing = 0;
  for (size_t first = 0, size = 1; first < count;) {
    size = std::min(size, count - first);
    const double seconds = timed ? pace_ * static_cast<double>(count - first) : 0;
    Stopwatch watch;
    require_written("the function", values.colptr(first), size * entries_, [&](double* out) {
      function_.evaluate({make, first, size, trial, context_.threads, seconds}, out);
    });
    first += size;
    done_ += size;
    if (!timed) {
      const double taken = watch.lap();
      pace_ = taken / static_cast<double>(size);
      timing += taken;
      timed = timing > (first > 1 ? kTimingSeconds : kSecondsOfSlowSet);
    }
    const double affordable = std::min(kBatchSeconds / pace_, static_cast<double>(count));
    size = timed ? processors * static_cast<size_t>(std::ceil(affordable)) : 2 * size;
    monitor().report(Stage::kResample, static_cast<int64_t>(done_),
                     static_cast<int64_t>(expected_));
  }
  values(arma::find_nonfinite(values)).fill(kNaN);
  return values.t();
}

}  // namespace blb
