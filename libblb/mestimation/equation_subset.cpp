#include "mestimation/equation_subset.h"

namespace blb {
namespace {

// In the order of the entries, and with NaN for those that failed.
vec without_failures(const Basis& basis, vec values, const Failures& failures) {
  for (uword j = 0; j < values.n_elem; ++j) {
    if (failures[j] != Failure::kNone) values[j] = kNaN;
  }
  return basis.scatter(values);
}

}  // namespace

Estimates EquationSubset::report(const ResampleFits& fits) const {
  const mat values = basis().coefficients(fits.steps).eval().each_col() + estimate_;
  Estimates estimates{mat(basis().position.n_elem, values.n_cols), {}, {}, fits.flops};
  for (uword k = 0; k < values.n_cols; ++k) {
    estimates.values.col(k) = data_.keeps_failed
                                  ? vec(basis().scatter(mat(values.col(k))))
                                  : without_failures(basis(), values.col(k), fits.failures[k]);
    estimates.failures.push_back(basis().scatter(fits.failures[k]));
  }
  return estimates;
}

Estimates EquationSubset::resample(const mat& counts, bool with_errors) const {
  const ResampleFits fits = fit(counts, with_errors);
  Estimates estimates = report(fits);
  if (!fits.errors.is_empty()) estimates.errors = basis().scatter(fits.errors);
  if (data_.matched) {
    estimates.score_sums = at_full_root_ && !fits.sums.is_empty() ? fits.sums : score_sums(counts);
  }
  return estimates;
}

std::optional<Asymptotics> EquationSubset::asymptotics() const {
  std::optional<Asymptotics> found = asymptotics_;
  if (!found) return found;
  for (vec* values :
       {&found->row_variance, &found->error, &found->acceleration, &found->effective_units}) {
    if (!values->is_empty()) *values = without_failures(basis(), *values, failures_);
  }
  return found;
}

uword EquationSubset::resamples_with_jacobians() const {
  constexpr uword kMostValues = 30000000;  // 240 MB for each matrix, on each thread
  return std::max<uword>(1, kMostValues / (basis().size() * basis().size() + 1));
}

}  // namespace blb
