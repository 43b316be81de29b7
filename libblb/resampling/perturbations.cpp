#include "resampling/perturbations.h"

#include "results/running_errors.h"
#include "sampling/stream.h"

namespace blb {
namespace {

// The usual number for a bootstrap standard error, which is then right to 10%.
constexpr uword kInnerResamples = 50;

// A row for each of `count` weightings of the units.
template <class Weigh>
mat estimates_at(const SubsetFit& fit, const Units& units, uword count, const Weigh& weigh) {
  const uword bundle = fit.affordable_bundle();
  mat estimates;
  for (uword first = 0; first < count; first += bundle) {
    mat weights(units.rows(), std::min(bundle, count - first), arma::fill::none);
    for (uword k = 0; k < weights.n_cols; ++k) {
      vec unit_weights = weigh(first + k);
      units.normalise(unit_weights);
      weights.col(k) = units.for_rows(std::move(unit_weights));
    }
    const mat values = fit.resample(weights, false).values;
    if (first == 0) estimates.set_size(count, values.n_rows);
    estimates.rows(first, first + weights.n_cols - 1) = values.t();
  }
  return estimates;
}

}  // namespace

// A unit of weight w stands for w like it. Taking w^(1/3) off its weight makes the cube of its
// effect that of all w, so the skewness found is the full data's, not the subset's.
vec jackknife_acceleration(const SubsetFit& fit, const Units& units, const vec& errors,
                           uword groups, uint64_t key) {
  uvec order = index_range(0, units.size());
  Stream stream(key);
  for (uword i = order.n_elem; i > 1; --i) std::swap(order[i - 1], order[stream.below(i)]);
  groups = std::min(groups, units.size());
  mat changes = estimates_at(fit, units, groups, [&](uword group) {
    vec weights = units.weight;
    for (uword i = group; i < order.n_elem; i += groups) {
      double& weight = weights[order[i]];
      weight = std::max(0.0, weight - std::cbrt(weight));
    }
    return weights;
  });
  changes.each_row() -= ColumnMoments(changes).means().t();
  changes.each_row() /= errors.t();
  return -ColumnMoments(arma::pow(changes, 3)).means() * static_cast<double>(groups) / 6;
}

// A count c moved up or down by its root has the variance of a resample's.
vec inner_errors(const SubsetFit& fit, const Units& units, const vec& counts, uint64_t key) {
  const vec center = units.for_units(counts);
  const vec step = arma::min(center, arma::sqrt(center));
  const mat estimates = estimates_at(fit, units, kInnerResamples, [&](uword inner) {
    Stream stream(combine(key, inner));
    vec weights = center;
    for (uword i = 0; i < weights.n_elem; ++i)
      weights[i] += stream.below(2) == 0 ? step[i] : -step[i];
    return weights;
  });
  return ColumnMoments(estimates).errors();
}

}  // namespace blb
