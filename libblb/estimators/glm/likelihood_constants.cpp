#include "estimators/glm/likelihood_constants.h"

#include <array>

namespace blb {
namespace {

bool is_whole(double value, double tolerance) {
  constexpr double kRounder = 0x1p52;
  return value >= kRounder || std::abs(value - ((value + kRounder) - kRounder)) <= tolerance;
}

double x_log_y(double x, double y) { return x > 0 ? x * std::log(y) : 0; }

double saturated_poisson(double y) {
  const auto compute = [](double count) {
    return x_log_y(count, count) - count - log_gamma(count + 1);
  };
  static const auto table = [&] {
    std::array<double, 1024> values{};
    for (size_t i = 0; i < values.size(); ++i) values[i] = compute(static_cast<double>(i));
    return values;
  }();
  return y < 1023 ? table[static_cast<size_t>(y + 1e-6)] : compute(y);
}

double saturated_negative_binomial(double y, double theta) {
  return log_gamma(theta + y) - log_gamma(theta) - log_gamma(y + 1) +
         theta * std::log(theta / (theta + y)) + x_log_y(y, y / (theta + y));
}

// The tolerances are those of R's binomial() and dpois().
template <Family kFamily>
Constants row_constant(double y, double weight, double trials, double theta) {
  if constexpr (kFamily == Family::kBinomial) {
    if (trials == 1 && y * y == y) return {};
    return {trials > 0 ? weight / trials * binomial_log_mass(y, trials, y) : 0,
            !is_whole(trials * y, 1e-3) || !is_whole(trials, 1e-3)};
  } else if constexpr (kFamily == Family::kPoisson) {
    if (!is_whole(y, 1e-7 * std::max(1.0, y))) return {-kInfinity, true};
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
  switch (spec.family) {
    case Family::kGaussian:
      return constants_of<Family::kGaussian>(block, spec.theta);
    case Family::kBinomial:
      return constants_of<Family::kBinomial>(block, spec.theta);
    case Family::kPoisson:
      return constants_of<Family::kPoisson>(block, spec.theta);
    case Family::kNegativeBinomial:
      return constants_of<Family::kNegativeBinomial>(block, spec.theta);
    case Family::kGamma:
    case Family::kInverseGaussian:
      return constants_of<Family::kGamma>(block, spec.theta);
    default:
      return {};
  }
}

}  // namespace blb
