#include "estimators/equations/equation_rows.h"

#include "kernels/kernels.h"
#include "linalg/triangular.h"
#include "support/written.h"

namespace blb {
namespace {

// In standard errors. It leaves both truncation and rounding below a millionth.
constexpr double kDifferenceStep = 1e-3;
// Before there are any, and of a parameter's size or 1.
constexpr double kFirstDifferenceStep = 1e-7;
// A step that changes some scores by more than this share of their size is tried at half length,
constexpr double kLargeChange = 1e-2;
// and shortened if the changes are this far from linear, but not into the parameters' rounding.
constexpr double kCurvedChange = 1e-3;
constexpr double kShortestRelativeStep = 1e-10;
// One that changes none by this share is lengthened.
constexpr double kRoundedChange = 1e-10;
constexpr double kStepFactor = 1e3;
constexpr int kMostStepChanges = 4;

vec column_lengths(const mat& values, const vec& counts) {
  vec lengths(values.n_cols);
  for (uword j = 0; j < values.n_cols; ++j) {
    lengths[j] =
        std::sqrt(kernels().sum_of_squares(values.n_rows, values.colptr(j), counts.memptr()));
  }
  return lengths;
}

// Finds steps whose length suits the rows.
class Differences {
 public:
  Differences(const EquationRows& rows, const vec& parameters, const mat& own, const vec& counts)
      : rows_(rows),
        parameters_(parameters),
        own_(own),
        counts_(counts),
        absent_(arma::find(counts == 0)),
        varying_(own.n_cols) {
    mat present;
    if (!absent_.is_empty()) (present = own).rows(absent_).zeros();
    sizes_ = column_lengths(absent_.is_empty() ? own : present, counts);
    // An equation such as a - b - difference is the same in every row, and is 0 at the root.
    for (uword j = 0; j < own.n_cols; ++j) {
      const vec& weights = rows.weights();
      const vec plain = weights.is_empty() ? vec(own.col(j)) : vec(own.col(j) / weights);
      const vec known = plain(arma::find_finite(plain));
      varying_[j] =
          !known.is_empty() && known.max() - known.min() > kLargeChange * std::abs(known[0]) ? 1
                                                                                             : 0;
    }
  }

  // For a unit of the direction.
  mat along(const vec& direction) const {
    double length = 1;
    mat changes = after(direction);
    for (int tries = 0; tries < kMostStepChanges; ++tries) {
      const vec moved = column_lengths(changes, counts_);
      if (length <= 1 && is_too_long(length * direction, changes, moved)) {
        length /= kStepFactor;
      } else if (length >= 1 && arma::all(moved <= kRoundedChange * sizes_)) {
        length *= kStepFactor;
      } else {
        break;
      }
      changes = after(length * direction);
    }
    if (length != 1) changes /= length;
    return changes;
  }

 private:
  mat after(const vec& step) const {
    mat changes = rows_.scores(parameters_ + step);
    changes -= own_;
    changes.rows(absent_).zeros();
    return changes;
  }

  bool is_too_long(const vec& step, const mat& changes, const vec& moved) const {
    if (!moved.is_finite()) return true;
    const uvec large = arma::find(varying_ && moved > kLargeChange * sizes_);
    if (large.is_empty() || arma::all(arma::abs(step) <= kStepFactor * kShortestRelativeStep *
                                                             arma::abs(parameters_))) {
      return false;
    }
    const vec curved = column_lengths(changes - 2 * after(step / 2), counts_);
    return !arma::all(curved(large) <= kCurvedChange * moved(large));
  }

  const EquationRows& rows_;
  const vec& parameters_;
  const mat& own_;
  const vec& counts_;
  uvec absent_;
  uvec varying_;
  vec sizes_;
};

// From the changes in some sums along each of the lower-triangular `directions`.
mat jacobian_from(mat changes, const mat& directions) {
  divide_by_upper_transposed(changes, directions.t());
  return -changes;
}

}  // namespace

EquationRows::EquationRows(const Equations& equations, const Subset& subset, Monitor& monitor)
    : equations_(equations),
      monitor_(monitor),
      prepared_(equations, {subset, monitor}),
      weights_(SubsetData{subset, monitor}.prior_weights(1)),
      weightless_(arma::find(weights_ == 0)) {}

mat EquationRows::scores(const vec& parameters) const {
  monitor_.check();
  mat found(size(), parameters.n_elem, arma::fill::none);
  require_written("the equations", found.memptr(), found.n_elem, [&](double* values) {
    equations_.scores(prepared_.state, prepared_.view, parameters.memptr(), values);
  });
  if (weights_.is_empty()) return found;
  found.each_col() %= weights_;
  found.rows(weightless_).zeros();
  return found;
}

mat EquationRows::given_jacobian(const vec& parameters) const {
  mat found(parameters.n_elem, parameters.n_elem, arma::fill::none);
  require_written("the Jacobian", found.memptr(), found.n_elem, [&](double* values) {
    equations_.jacobian(prepared_.state, prepared_.view, parameters.memptr(), values);
  });
  return -found;
}

mat EquationRows::jacobian(const vec& parameters, const mat& own, const vec& counts,
                           const mat& directions, const Watcher& watch) const {
  const Differences differences(*this, parameters, own, counts);
  mat sums(arma::size(directions));
  for (uword j = 0; j < directions.n_cols; ++j) {
    const mat changes = differences.along(directions.col(j));
    sums.col(j) = changes.t() * counts;
    if (watch) watch(j, changes);
  }
  return jacobian_from(sums, directions);
}

mat EquationRows::unit_terms(const vec& parameters, const mat& own, const vec& counts,
                             const mat& directions, const uvec& unit_of_row, uword units) const {
  const uword size = parameters.n_elem;
  mat terms(size + size * size, units);
  terms.head_rows(size) = unit_sums(own, counts, unit_of_row, units);
  jacobian(parameters, own, counts, directions, [&](uword j, const mat& changes) {
    terms.rows((j + 1) * size, (j + 2) * size - 1) = unit_sums(changes, counts, unit_of_row, units);
  });
  for (uword unit = 0; unit < units; ++unit) {
    mat part(terms.colptr(unit) + size, size, size, false, true);
    part = jacobian_from(mat(part.memptr(), size, size), directions);
  }
  return terms;
}

vec counted_sums(const mat& values, const vec& counts) {
  vec sums = values.t() * counts;
  if (sums.is_finite()) return sums;
  const uvec present = arma::find(counts);
  return values.rows(present).t() * counts(present);
}

mat unit_sums(const mat& values, const vec& counts, const uvec& unit_of_row, uword units) {
  mat sums(units, values.n_cols, arma::fill::zeros);
  for (uword j = 0; j < values.n_cols; ++j) {
    for (uword i = 0; i < values.n_rows; ++i) {
      if (counts[i] != 0) sums.at(unit_of_row[i], j) += counts[i] * values.at(i, j);
    }
  }
  return sums.t();
}

vec safe_errors(const vec& variance, const vec& parameters) {
  return arma::sqrt(arma::abs(variance)) + std::sqrt(kEpsilon) * arma::abs(parameters) +
         std::numeric_limits<double>::min();
}

mat whitened_steps(const mat& covariance, const vec& parameters) {
  // A parameter that is a function of the others has no variance of its own.
  constexpr double kOwnVariance = 1e-6;
  vec errors = safe_errors(covariance.diag(), parameters);
  errors.replace(std::numeric_limits<double>::min(), 1);
  mat correlation = covariance / (errors * errors.t());
  correlation.diag().fill(1 + kOwnVariance);
  mat lower;
  if (!correlation.is_finite() || !arma::chol(lower, arma::symmatl(correlation), "lower"))
    return arma::diagmat(errors);
  return lower.each_col() % errors;
}

mat difference_steps(const mat& covariance, const vec& parameters) {
  if (covariance.is_empty() || !covariance.is_finite())
    return arma::diagmat(kFirstDifferenceStep * arma::clamp(arma::abs(parameters), 1, kInfinity));
  return kDifferenceStep * whitened_steps(covariance, parameters);
}

}  // namespace blb
