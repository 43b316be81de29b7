// Usage: large-experiment [ROWS COLUMNS]
// Widths of 95% intervals for a logistic regression on rows that are never stored.
#include <sys/resource.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <string>

#include "../abi/host/contents.h"
#include "rows_on_demand.h"

namespace benchmark {
namespace {

using host::integer;
using host::ok;
using host::real;

constexpr int64_t kSubsets = 5;
constexpr int64_t kResamples = 50;
constexpr uint64_t kDataSeed = 1;
constexpr uint64_t kTruthSeed = 2;

struct Shape {
  int64_t n = 6000000;
  int64_t d = 3000;
};

double now() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

double peak_gigabytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return usage.ru_maxrss * 1024.0 / 1e9;
}

// The columns are exchangeable, so the information matrix has two eigenvalues: one along the
// coefficients, and one shared by all directions across them. Both are means over fresh rows.
double asymptotic_width(const Shape& shape) {
  constexpr int64_t kRows = 1875 * kChunkRows;
  SimulatedRows rows(shape.d, kTruthSeed);
  double along = 0;
  double trace = 0;
  for (int64_t first = 0; first < kRows; first += kChunkRows) {
    rows.make(first, kChunkRows);
    for (int64_t i = 0; i < kChunkRows; ++i) {
      const double weight = logistic(rows.eta(i)) * logistic(-rows.eta(i)) / kRows;
      along += weight * rows.eta(i) * rows.eta(i);
      for (int64_t j = 0; j < shape.d; ++j) trace += weight * rows.x(i, j) * rows.x(i, j);
    }
  }
  const double across = (trace - along) / (shape.d - 1);
  const double variance = ((shape.d - 1) / across + 1 / along) / shape.d / shape.n;
  return 2 * 1.959964 * std::sqrt(variance);
}

host::Estimator logistic_by_lbfgs() {
  host::Estimator estimator = host::glm(BLB_BINOMIAL);
  ok(blb_estimator_set_solver(estimator.get(), BLB_SOLVER_LBFGS));
  return estimator;
}

host::Options widths_only(int64_t s, int64_t r) {
  host::Options options = host::options_for(s, r, 0);
  ok(blb_options_set_skip_estimate(options.get(), 1));
  return options;
}

void report_widths(const host::Result& result, double truth) {
  for (const auto& notice : host::notices(result)) {
    std::printf("Notice: %s\n", notice.second.text.c_str());
  }
  std::printf("Asymptotic width: %.6f\n", truth);
  for (const auto& [name, type] :
       {std::pair{"Percentile", BLB_PERCENTILE}, {"Normal", BLB_NORMAL}}) {
    const host::Values widths = host::width(result, type);
    double ratio = 0;
    double error = 0;
    for (const double width : widths) {
      ratio += width / truth / widths.size();
      error += std::abs(width / truth - 1) / widths.size();
    }
    if (!std::isfinite(error)) throw std::runtime_error("a width is missing: resamples failed");
    std::printf("%s widths: %.3f times that on average, mean relative error %.3f\n", name, ratio,
                error);
  }
}

void run_blb(const Shape& shape) {
  RowsOnDemand data(shape.n, shape.d, kDataSeed);
  const host::Options options = widths_only(kSubsets, kResamples);
  ok(blb_options_set_gamma(options.get(), 0.7));
  ok(blb_options_set_sampling(options.get(), BLB_SAMPLING_UNIFORM));

  const double start = now();
  const host::Result result =
      host::run(host::create<blb_source>(blb_source_from_chunks, RowsOnDemand::next, &data),
                logistic_by_lbfgs(), options);
  std::printf("BLB, b = %.0f: %.0f s, peak memory %.2f GB\n", 1.0 * integer(result, BLB_USED_B),
              now() - start, peak_gigabytes());
  std::printf("  %.0f passes: %.0f s\n", 1.0 * integer(result, BLB_PASSES),
              real(result, BLB_SECONDS_ESTIMATE) + real(result, BLB_SECONDS_DRAW));
  std::printf("  the subsets' own fits: %.0f s\n  resamples: %.0f s\n",
              real(result, BLB_SECONDS_SUBSETS), real(result, BLB_SECONDS_REPLICATES));
  report_widths(result, asymptotic_width(shape));
}

// The ordinary bootstrap on a part of the rows, held in memory, and its time scaled to all of them.
void run_bootstrap(const Shape& shape) {
  const int64_t part = std::min(shape.n, 20 * shape.d);
  SimulatedRows rows(shape.d, kDataSeed);
  const host::Options options = widths_only(1, kResamples);
  ok(blb_options_set_method(options.get(), BLB_METHOD_BOOTSTRAP));
  ok(blb_options_set_counts(options.get(), BLB_COUNTS_POISSON));
  const host::Result result = host::run(rows.make(0, part), logistic_by_lbfgs(), options);
  std::printf("Poisson bootstrap, scaled up from %.0f rows in memory: %.1f s a resample\n",
              1.0 * part, real(result, BLB_SECONDS_REPLICATES) / kResamples * shape.n / part);
}

}  // namespace
}  // namespace benchmark

int main(int argc, char** argv) try {
  benchmark::Shape shape;
  if (argc == 3) shape = {std::stoll(argv[1]), std::stoll(argv[2])};
  if ((argc != 1 && argc != 3) || shape.n < 2 || shape.d < 2) {
    throw std::runtime_error("usage: large-experiment [ROWS COLUMNS], both at least 2");
  }
  std::setvbuf(stdout, nullptr, _IOLBF, BUFSIZ);
  std::printf("n = %.0f, d = %.0f (%.1f GB), %s kernels\n", 1.0 * shape.n, 1.0 * shape.d,
              8e-9 * shape.n * shape.d, blb_instruction_set());
  benchmark::run_blb(shape);
  benchmark::run_bootstrap(shape);
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
