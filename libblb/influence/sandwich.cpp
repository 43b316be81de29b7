#include "influence/sandwich.h"

#include <utility>

#include "kernels/kernels.h"
#include "support/numeric.h"

namespace blb {

Sandwich::Sandwich(const Units& units, uword entries)
    : units_(units),
      grouped_(units.clustered() || units.strata.size() > 1),
      unit_influence_(entries, arma::fill::zeros),
      row_sums_(4, entries, arma::fill::zeros),
      stratum_sums_(row_sums_),
      variance_(unit_influence_),
      third_moment_(unit_influence_),
      fourth_moment_(unit_influence_) {}

void Sandwich::add(const mat& directions, const double* factor, const double* counts) {
  const uword entries = variance_.n_elem;
  for (uword j = 0; j < entries; ++j) {
    kernels().add_moments(directions.n_rows, directions.colptr(j), factor, counts,
                          row_sums_.colptr(j));
  }
  for (uword i = 0; grouped_ && i < directions.n_rows; ++i) {
    for (uword j = 0; j < entries; ++j) unit_influence_[j] += factor[i] * directions.at(i, j);
    ++row_;
    if (!units_.clustered() || row_ == units_.row_end[unit_]) end_unit(counts[i]);
  }
}

void Sandwich::end_unit(double count) {
  for (uword j = 0; j < unit_influence_.n_elem; ++j) {
    const double value = std::exchange(unit_influence_[j], 0);
    stratum_sums_.at(0, j) += count * value;
    stratum_sums_.at(1, j) += count * value * value;
    stratum_sums_.at(2, j) += count * value * value * value;
    stratum_sums_.at(3, j) += count * square(value * value);
  }
  if (++unit_ < units_.strata[stratum_].end) return;
  add_central_moments(stratum_sums_, units_.strata[stratum_++].total);
  stratum_sums_.zeros();
}

void Sandwich::add_central_moments(const mat& sums, double total) {
  const vec mean = sums.row(0).t() / total;
  const vec second = sums.row(1).t();
  variance_ += arma::clamp(second - total * arma::square(mean), 0, kInfinity);
  third_moment_ += sums.row(2).t() - 3 * mean % second + 2 * total * arma::pow(mean, 3);
  fourth_moment_ += sums.row(3).t() - 4 * mean % sums.row(2).t() +
                    arma::square(mean) % (6 * second - 3 * total * arma::square(mean));
}

Asymptotics Sandwich::finish() {
  if (!grouped_) add_central_moments(row_sums_, units_.strata.front().total);
  return {row_sums_.row(1).t(), arma::sqrt(variance_),
          third_moment_ / (6 * arma::pow(variance_, 1.5)),
          3 * arma::square(variance_) / fourth_moment_};
}

Asymptotics sandwich_of(const Units& units, const mat& influence, const vec& counts) {
  Sandwich sums(units, influence.n_cols);
  sums.add(influence, filled(influence.n_rows, 1).memptr(), counts.memptr());
  return sums.finish();
}

}  // namespace blb
