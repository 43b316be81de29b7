#include "parts/level.h"

#include <array>

#include "support/numeric.h"

namespace blb {
namespace {

// A drift is taken to fade from level to level. If it did not, the logarithm of the variance would
// be out by at most this much, beyond chance.
constexpr double kLargestLastingDrift = 0.16;
// A total, a t value, a standard error and a variance.
constexpr std::array<double, 4> kPowers{1, 0.5, -0.5, -1};
// A power must fit this many times better than none.
constexpr double kLeastPowerGain = 4;
constexpr double kPairedCorrelation = 0.9;
constexpr uword kMostPairedEntries = 500;
constexpr double kRoundingsOfPart = 64;
// An entry that is zero but for rounding, as the intercept of scaled variables is, lies below this
// share of the others' spread.
constexpr double kNegligibleSpread = 1e-13;
constexpr double kFewestDistinct = 0.9;

vec sums_of_squares(const mat& values) { return arma::sum(arma::square(values), 0).t(); }

}  // namespace

Level::Level(const vec& estimate, const PartValues& children, const PartValues& parents,
             uword parts, bool stratified)
    : entries_(arma::find_finite(estimate)),
      estimate_(estimate(entries_)),
      parts_(parts),
      families_(parents.values.n_rows / (children.values.n_rows / parts)),
      by_position_(stratified && children.values.n_rows > parts) {
  const uword partitions = children.values.n_rows / parts;
  freedom_ = static_cast<double>((partitions - (by_position_ ? 1 : 0)) * (parts - 1));
  const mat all = arma::join_cols(children.values.cols(entries_), parents.values.cols(entries_));
  failed_ = arma::find_nonfinite(arma::sum(all, 0));
  if (!failed_.is_empty()) return;

  choose_powers(children, parents);
  choose_pairs(centred(columns_of(children), parts));
  values_ = columns_of(children);
  deviations_ = centred(values_, parts);
  spreads_ = arma::sqrt(sums_of_squares(deviations_) / freedom_);
  offsets_ = arma::mean(values_, 0).t();
  const vec sizes = arma::abs(estimate_);
  rounding_ = arma::join_cols(sizes, sizes(pairs_.row(0)) + sizes(pairs_.row(1)));
  rounding_ = kRoundingsOfPart * kEpsilon * rounding_ + kNegligibleSpread * spreads_.max();
  varying_ = arma::find(spreads_ > rounding_);

  const mat above = centred(columns_of(parents), families_);
  const mat expected = centred(means_of_children(values_), families_);
  const double ratio =
      static_cast<double>(parts * (parts - 1)) / static_cast<double>(families_ * (families_ - 1));
  roughness_ = filled(spreads_.n_elem, 0);
  growth_ = filled(spreads_.n_elem, 1);
  drift_ = roughness_;
  roughness_(varying_) = ratio * sums_of_squares(mat(above - expected).cols(varying_)) /
                         sums_of_squares(deviations_.cols(varying_));
  growth_(varying_) =
      sums_of_squares(above.cols(varying_)) / sums_of_squares(expected.cols(varying_));
  drift_(varying_) = 2 * arma::log(sums_of_squares(above.cols(varying_)) /
                                   arma::sum(mat(above % expected).cols(varying_), 0).t());
}

void Level::choose_powers(const PartValues& children, const PartValues& parents) {
  const auto misfit = [&](double power) -> vec {
    powers_ = filled(entries_.n_elem, power);
    const mat below = columns_of(children);
    return sums_of_squares(columns_of(parents) - means_of_children(below)) /
           (sums_of_squares(centred(below, parts_)) + arma::square(kEpsilon * estimate_));
  };
  vec chosen = filled(entries_.n_elem, 0);
  vec least = misfit(0) / kLeastPowerGain;
  for (const double power : kPowers) {
    const vec own = misfit(power);
    const uvec better = arma::find(own < least);
    chosen(better).fill(power);
    least(better) = own(better);
  }
  powers_ = chosen;
}

void Level::choose_pairs(const mat& deviations) {
  if (deviations.n_cols > kMostPairedEntries) return;
  mat correlations = arma::cor(deviations);
  correlations(arma::find_nonfinite(correlations)).zeros();
  for (uword j = 1; j < deviations.n_cols; ++j) {
    const uword other = correlations.col(j).head(j).index_max();
    if (correlations(other, j) > kPairedCorrelation) {
      pairs_ = arma::join_rows(pairs_, uvec{other, j});
    }
  }
}

mat Level::columns_of(const PartValues& found) const {
  mat own = found.values.cols(entries_);
  for (const uword j : uvec(arma::find(powers_))) {
    own.col(j) /= arma::pow(found.shares, powers_[j]);
  }
  own.each_row() -= estimate_.t();
  if (pairs_.is_empty()) return own;
  return arma::join_rows(own, own.cols(pairs_.row(1)) - own.cols(pairs_.row(0)));
}

// A part's count from a stratum is rounded, which would let the gaps between strata leak in. But it
// is rounded alike in every partition, so the mean over those takes that out.
mat Level::centred(mat values, uword each) const {
  for (uword j = 0; j < values.n_cols; ++j) {
    mat table(values.colptr(j), each, values.n_rows / each, false, true);
    table.each_row() -= arma::mean(table, 0);
    if (by_position_) table.each_col() -= arma::mean(table, 1);
  }
  return values;
}

mat Level::means_of_children(const mat& values) const {
  mat means(values.n_rows / parts_ * families_, values.n_cols, arma::fill::zeros);
  for (uword j = 0; j < values.n_cols; ++j) {
    for (uword k = 0; k < values.n_rows; ++k) {
      means.at(k / parts_ * families_ + k % families_, j) += values.at(k, j);
    }
  }
  return means * families_ / parts_;
}

Objection Level::blame(Objection::Cause cause, const uvec& columns) const {
  const uvec own = columns(arma::find(columns < entries_.n_elem));
  if (!own.is_empty()) return {cause, entries_(own)};
  return {cause, entries_(uvec(pairs_.col(columns[0] - entries_.n_elem))), true};
}

std::optional<Objection> Level::objection(double largest, double margin) const {
  using Cause = Objection::Cause;
  if (!failed_.is_empty()) return blame(Cause::kFailed, failed_);
  const uvec far = arma::find(arma::abs(offsets_) > spreads_ + rounding_);
  if (!far.is_empty()) return blame(Cause::kOffCenter, far);
  const auto parts = static_cast<double>(parts_);
  const double chance = std::sqrt(parts / static_cast<double>(families_) / freedom_);
  const double levels_left = std::max(1.0, std::log2(parts) / 2 - 4.0 / 3);
  const uvec sound = roughness_ <= largest * (1 + margin * std::sqrt(2.0) * chance) &&
                     arma::abs(drift_) <= kLargestLastingDrift / levels_left +
                                              (1 + margin) * 2 * chance * arma::sqrt(roughness_);
  if (arma::all(sound)) return std::nullopt;
  return blame(Cause::kNotLinear, arma::find(sound == 0));
}

// The second-order part of the variance falls by 4 with each level, and 1 + 1/4 + ... is 4/3.
vec Level::errors() const {
  return spreads_ % arma::sqrt(arma::pow(growth_, 4.0 / 3) / static_cast<double>(parts_));
}

vec Level::noise() const {
  constexpr double kOfGrowth = 2 * kChildren * (4.0 / 3) * (4.0 / 3);
  return arma::sqrt((1 + kOfGrowth * roughness_) / (2 * freedom_));
}

uvec Level::recurring() const {
  uvec recurs(values_.n_cols);
  for (uword j = 0; j < values_.n_cols; ++j) {
    const auto distinct = static_cast<double>(vec(arma::unique(values_.col(j))).n_elem);
    recurs[j] = distinct < kFewestDistinct * static_cast<double>(values_.n_rows) ? 1 : 0;
  }
  return recurs;
}

}  // namespace blb
