// What the parts of one size, and their parents, say of a statistic.
#pragma once

#include "parts/partitions.h"

namespace blb {

constexpr uword kChildren = 4;
constexpr uword kFewestParts = 16;

// Why parts would mislead.
struct Objection {
  enum class Cause : uint8_t { kFailed, kOffCenter, kNotLinear, kAtFullScale, kByPlace };
  Cause cause;
  uvec entries;
  bool of_difference = false;  // between the entries, which are each sound
};

// Its columns are the entries with a finite estimate, and then the differences of those that move
// together, which can be far less linear than either side.
class Level {
 public:
  Level(const vec& estimate, const PartValues& children, const PartValues& parents, uword parts,
        bool stratified);

  // `largest` is the most roughness allowed, to which chance may add `margin` standard errors.
  std::optional<Objection> objection(double largest, double margin) const;
  Objection blame(Objection::Cause cause, const uvec& columns) const;

  // Other values in these columns, rescaled and less the estimate.
  mat columns_of(const PartValues& found) const;

  uword parts() const { return parts_; }
  double freedom() const { return freedom_; }
  const uvec& entries() const { return entries_; }
  // The columns that vary by more than rounding.
  const uvec& varying() const { return varying_; }
  // A row for each part, less the mean of its partition.
  const mat& deviations() const { return deviations_; }

  // The rest have a value for each column.
  // How far parents miss the mean of their children, as a share of the variance of that mean.
  const vec& roughness() const { return roughness_; }
  // The standard error of the estimate, and its relative Monte Carlo error. For these a parent must
  // have kChildren.
  vec errors() const;
  vec noise() const;
  vec bias() const { return offsets_ / static_cast<double>(parts_ - 1); }
  // Whether many parts give the same values, as a quantile of tied data does.
  uvec recurring() const;

 private:
  void choose_powers(const PartValues& children, const PartValues& parents);
  void choose_pairs(const mat& deviations);
  mat centred(mat values, uword each) const;
  mat means_of_children(const mat& values) const;

  uvec entries_;
  vec estimate_;
  vec powers_;                           // an entry grows as this power of the number of units
  arma::umat pairs_ = arma::umat(2, 0);  // a column of two entries for each difference
  uword parts_;
  uword families_;  // the parents of a partition
  bool by_position_;
  double freedom_;
  uvec failed_;
  uvec varying_;
  mat values_;
  mat deviations_;
  vec spreads_;
  vec offsets_;
  vec rounding_;
  vec roughness_;
  vec growth_;  // the parents' variance over that of the means of their children
  // How much more a unit moves a parent than its share of a child, as a logarithm of variances.
  // Unlike the growth, it is 0 for a U-statistic, however rough.
  vec drift_;
};

}  // namespace blb
