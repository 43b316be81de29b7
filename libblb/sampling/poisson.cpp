#include "sampling/poisson.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "support/numeric.h"

namespace blb {
namespace {

// From here on, two terms of Stirling's series are right to 1e-13.
constexpr double kSmallestStirlingCount = 100;
// A table spans this many standard deviations each way, and more counts for the skewness of a small
// mean. Less than 2^-32 lies outside.
constexpr double kTableDeviations = 7;
constexpr double kTableMargin = 12;
// Hoermann's method holds from this mean.
constexpr double kSmallestRejectionMean = 10;

// Written so that large means lose nothing to cancellation.
double poisson_log_mass(double count, double mean) {
  if (count < kSmallestStirlingCount) return count * std::log(mean) - mean - log_gamma(count + 1);
  const double stirling = (1.0 / 12 - 1 / (360 * count * count)) / count;
  return (count - mean) - count * std::log1p((count - mean) / mean) -
         0.5 * std::log(2 * kPi * count) - stirling;
}

}  // namespace

AliasTable poisson_table(double mean) {
  AliasTable table;
  table.first = std::max(0.0, std::floor(mean - kTableDeviations * std::sqrt(mean)));
  const double span = mean + kTableDeviations * std::sqrt(mean) + kTableMargin - table.first;
  uint32_t cells = 16;  // the first power of two above the margin
  while (cells < span) cells *= 2;

  // Each cell's mass, in units of 1 / cells.
  std::vector<double> mass(cells);
  mass[0] = 1;
  for (uint32_t i = 1; i < cells; ++i) mass[i] = mass[i - 1] * mean / (table.first + i);
  const double scale = cells / std::accumulate(mass.begin(), mass.end(), 0.0);
  std::vector<uint32_t> light;
  std::vector<uint32_t> heavy;
  table.entries.resize(cells);
  for (uint32_t i = 0; i < cells; ++i) {
    mass[i] *= scale;
    (mass[i] < 1 ? light : heavy).push_back(i);
    table.entries[i] = i;  // its own alias, until it is paired
  }
  const double steps = 0x1p32 / cells;
  while (!light.empty() && !heavy.empty()) {
    const uint32_t cell = light.back();
    const uint32_t alias = heavy.back();
    light.pop_back();
    const double threshold = std::min(steps - 1, std::round(mass[cell] * steps));
    table.entries[cell] = static_cast<uint32_t>(threshold) * cells + alias;
    mass[alias] -= 1 - threshold / steps;
    if (mass[alias] < 1) {
      heavy.pop_back();
      light.push_back(alias);
    }
  }
  return table;
}

double draw_poisson(double mean, Stream& stream) {
  if (mean < kSmallestRejectionMean) {
    double count = 0;
    const double stop = std::exp(-mean);
    for (double product = stream.uniform(); product > stop; product *= stream.uniform()) ++count;
    return count;
  }
  // Hoermann's transformed rejection with squeeze (1993), with his constants.
  const double b = 0.931 + 2.53 * std::sqrt(mean);
  const double a = -0.059 + 0.02483 * b;
  while (true) {
    const double u = stream.uniform() - 0.5;
    const double v = stream.uniform();
    const double margin = 0.5 - std::abs(u);
    const double count = std::floor((2 * a / margin + b) * u + mean + 0.43);
    if (margin >= 0.07 && v <= 0.9277 - 3.6224 / (b - 2)) return count;
    if (count < 0 || (margin < 0.013 && v > margin)) continue;
    const double hat = (1.1239 + 1.1328 / (b - 3.4)) / (a / (margin * margin) + b);
    if (std::log(v * hat) <= poisson_log_mass(count, mean)) return count;
  }
}

}  // namespace blb
