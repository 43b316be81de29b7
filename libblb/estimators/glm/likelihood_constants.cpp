#include "estimators/glm/likelihood_constants.h"

#include <array>

#include "estimators/glm/family.h"
#include "support/numeric.h"

namespace blb {
namespace {

// How far from whole R's binomial() lets a count be, and its dpois() as a share of the count.
constexpr double kBinomialSlack = 1e-3;
constexpr double kPoissonSlack = 1e-7;
// A count may fall short of a whole number by rounding.
constexpr double kWholeSlack = 1e-6;

double x_log_y(double x, double y) { return x > 0 ? x * std::log(y) : 0; }

double saturated_poisson(double y) {
  const auto compute = [](double count) {
    return x_log_y(count, count) - count - log_gamma(count + 1);
  };
  constexpr size_t kTabulated = 1024;  // nearly all counts, in 8 KB
  static const auto table = [&] {
    std::array<double, kTabulated> values{};
    for (size_t i = 0; i < values.size(); ++i) values[i] = compute(static_cast<double>(i));
    return values;
  }();
  return y < kTabulated - 1 ? table[static_cast<size_t>(y + kWholeSlack)] : compute(y);
}

double saturated_negative_binomial(double y, double theta) {
  return log_gamma(theta + y) - log_gamma(theta) - log_gamma(y + 1) +
         theta * std::log(theta / (theta + y)) + x_log_y(y, y / (theta + y));
}

template <Family kFamily>
Constants row_constant(double y, double weight, double trials, double theta) {
  if constexpr (kFamily == Family::kBinomial) {
    if (trials == 1 && y * y == y) return {};
    return {trials > 0 ? weight / trials * binomial_log_mass(y, trials, y) : 0,
            !is_whole(trials * y, kBinomialSlack) || !is_whole(trials, kBinomialSlack)};
  } else if constexpr (kFamily == Family::kPoisson) {
    if (!is_whole(y, kPoissonSlack * std::max(1.0, y))) return {-kInfinity, true};
    return {weight * saturated_poisson(y)};
  } else if constexpr (kFamily == Family::kNegativeBinomial) {
    return {weight * saturated_negative_binomial(y, theta)};
  } else if constexpr (kFamily == Family::kGaussian) {
    return {weight == 1 ? 0 : std::log(weight)};
  } else {
    return {weight * std::log(y)};
  }
}

template <Family kFamily>
Constants constants_of(const Block& block, double theta) {
  const vec& trials = block.trials.is_empty() ? block.weight : block.trials;
  Constants sum;
  for (uword i = 0; i < block.rows(); ++i) {
    if (block.weight[i] == 0) continue;
    const Constants row =
        row_constant<kFamily>(block.response[i], block.weight[i], trials[i], theta);
    sum.value += row.value;
    sum.fractional = sum.fractional || row.fractional;
  }
  return sum;
}

}  // namespace

double binomial_log_mass(double y, double trials, double mu) {
  const double successes = std::nearbyint(trials * y);
  const double failures = std::nearbyint(trials) - successes;
  return log_gamma(successes + failures + 1) - log_gamma(successes + 1) - log_gamma(failures + 1) +
         x_log_y(successes, mu) + x_log_y(failures, 1 - mu);
}

Constants likelihood_constants(const GlmSpec& spec, const Block& block) {
  const double theta = likelihood_of(spec).theta;
  switch (spec.family) {
    case Family::kGaussian:
      return constants_of<Family::kGaussian>(block, theta);
    case Family::kBinomial:
      return constants_of<Family::kBinomial>(block, theta);
    case Family::kPoisson:
      return constants_of<Family::kPoisson>(block, theta);
    case Family::kNegativeBinomial:
      return constants_of<Family::kNegativeBinomial>(block, theta);
    case Family::kGamma:
    case Family::kInverseGaussian:
      return constants_of<Family::kGamma>(block, theta);
    default:
      return {};
  }
}

}  // namespace blb
