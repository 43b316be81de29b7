#include "estimators/moments/influence.h"

#include "support/error.h"
#include "support/numeric.h"

namespace blb {

vec MomentInfluence::variance(const mat& values, const vec& weights) const {
  const uword columns = values.n_cols;
  require_intact(mean.n_elem == columns);
  std::vector<double> sums;
  const auto add = [&](const auto& influence) {
    double sum = 0;
    for (uword i = 0; i < values.n_rows; ++i) sum += weights[i] * square(influence(i));
    sums.push_back(sum / square(total));
  };
  const auto centred = [&](uword i, uword j) { return values.at(i, j) - mean[j]; };
  if (moment == Moment::kRatio) {
    const double ratio = mean(0) / mean(1);
    add([&](uword i) { return (centred(i, 0) - ratio * centred(i, 1)) / mean[1]; });
    return sums;
  }
  for (uword j = 0; j < columns; ++j) {
    if (moment == Moment::kMean) add([&](uword i) { return centred(i, j); });
    if (moment == Moment::kVariance)
      add([&](uword i) { return square(centred(i, j)) - products(j); });
    for (uword k = j + 1; moment == Moment::kCorrelation && k < columns; ++k) {
      const double first = 1 / std::sqrt(products(j, j));
      const double second = 1 / std::sqrt(products(k, k));
      const double correlation = products(j, k) * first * second;
      add([&](uword i) {
        const double u = centred(i, j) * first;
        const double v = centred(i, k) * second;
        return u * v - correlation * (u * u + v * v) / 2;
      });
    }
  }
  return sums;
}

}  // namespace blb
