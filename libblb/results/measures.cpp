#include "results/measures.h"

#include "results/running_errors.h"
#include "support/numeric.h"

namespace blb {
namespace {

template <class Value>
mat row_for_each_subset(const Result& result, Value value) {
  mat rows(result.subsets.size(), result.size());
  for (uword k = 0; k < rows.n_rows; ++k) rows.row(k) = vec(value(result.subsets[k])).t();
  return rows;
}

// Calls `use` on each bundle of resamples that share a centre, with the deviations from their mean,
// zero for a failure, and their moments.
template <class Use>
void for_each_centred_group(const Result& result, const Use& use) {
  const auto centre = [&](mat deviations) {
    const ColumnMoments moments(deviations);
    deviations.each_row() -= moments.mean.t();
    deviations.replace(kNaN, 0);
    if (deviations.n_rows > 1) use(deviations, moments);
  };
  if (result.pooled()) {
    centre(all_deviations(result));
    return;
  }
  for (const SubsetResult& subset : result.subsets) centre(subset.deviations);
}

}  // namespace

vec standard_errors(const Result& result) {
  RunningErrors running(result.size(), result.pooled());
  for (const SubsetResult& subset : result.subsets) running.add(subset.deviations);
  return result.assessed(running.errors());
}

// Zeros for failures keep the matrix positive semidefinite, and scaling puts its diagonal right.
mat covariance(const Result& result) {
  mat products(result.size(), result.size(), arma::fill::zeros);
  for_each_centred_group(result, [&](const mat& centred, const ColumnMoments& /*moments*/) {
    products += centred.t() * centred / static_cast<double>(centred.n_rows - 1);
  });
  vec lengths = arma::sqrt(products.diag());
  lengths.replace(0, 1);
  const vec scale = standard_errors(result) / lengths;
  products.each_col() %= scale;
  products.each_row() %= scale.t();
  return arma::symmatu(products);
}

vec bias(const Result& result) {
  ColumnMoments moments(result.size());
  for (const SubsetResult& subset : result.subsets) moments.add(subset.deviations);
  return result.assessed(moments.means());
}

mat z_tests(const Result& result) {
  if (!result.tests.is_empty()) return result.tests;
  const vec& estimate = result.full_estimate();
  const mat deviations = all_deviations(result);
  // Without any variation, a ratio of rounding errors would pass for evidence.
  const vec errors = standard_errors(result).replace(0, kNaN);
  mat tests = arma::repmat(estimate / errors, 1, 2);
  for (uword j = 0; j < result.size(); ++j) {
    tests(j, 1) = 2 * normal_cdf(-std::abs(tests(j, 0)));
    // Resamples that land on 0 itself take too few values for the normal law, and are counted.
    const vec ahead = (deviations.col(j) + estimate[j]) / errors[j] * (estimate[j] < 0 ? -1 : 1);
    if (!arma::any(arma::abs(ahead) <= kCountSlack)) continue;
    const double share = static_cast<double>(arma::accu(ahead <= kCountSlack)) /
                         static_cast<double>(uvec(arma::find_finite(ahead)).n_elem);
    tests(j, 1) = std::clamp(2 * share, tests(j, 1), 1.0);
  }
  return tests;
}

mat failure_counts(const Result& result) {
  mat counts(result.size(), kFailureCauses, arma::fill::zeros);
  for (const SubsetResult& subset : result.subsets) counts += subset.failures;
  return counts;
}

mat subset_estimates(const Result& result) {
  return row_for_each_subset(result, [](const SubsetResult& subset) { return subset.estimate; });
}

mat subset_errors(const Result& result) {
  return row_for_each_subset(
      result, [](const SubsetResult& subset) { return ColumnMoments(subset.deviations).errors(); });
}

mat error_trace(const Result& result) {
  RunningErrors running(result.size(), result.pooled());
  return row_for_each_subset(result, [&](const SubsetResult& subset) {
    running.add(subset.deviations);
    return result.assessed(running.errors());
  });
}

mat stacked(const Result& result, mat SubsetResult::*kind) {
  mat all(result.resamples(), (result.subsets.front().*kind).n_cols, arma::fill::none);
  uword first = 0;
  for (const SubsetResult& subset : result.subsets) {
    all.rows(first, first + subset.deviations.n_rows - 1) = subset.*kind;
    first += subset.deviations.n_rows;
  }
  return all;
}

mat centred(const Result& result, mat SubsetResult::*kind) {
  mat all = stacked(result, kind);
  const uword groups = result.pooled() ? 1 : result.subsets.size();
  for (uword k = 0, first = 0; k < groups; ++k) {
    const uword rows = groups == 1 ? all.n_rows : result.subsets[k].deviations.n_rows;
    auto group = all.rows(first, first + rows - 1);
    first += rows;
    group.each_row() -= ColumnMoments(group).mean.t();
    group /= std::sqrt(static_cast<double>(groups * std::max<uword>(rows - 1, 1)));
  }
  all.replace(kNaN, 0);
  return all;
}

vec subset_spread(const Result& result) {
  const ColumnMoments errors(subset_errors(result));
  return errors.errors() / errors.means();
}

vec resampling_error(const Result& result) {
  vec count = filled(result.size(), 0);
  vec kurtosis = count;
  for_each_centred_group(result, [&](mat centred, const ColumnMoments& moments) {
    vec errors = moments.errors();
    errors.replace(0, kInfinity);
    errors.replace(kNaN, kInfinity);
    centred.each_row() /= errors.t();
    kurtosis += arma::sum(arma::square(arma::square(centred)), 0).t();
    count += moments.count;
  });
  // Few resamples hide their tails, so none is taken to be lighter than the normal law's.
  kurtosis = arma::clamp(kurtosis / count, 3, kInfinity);
  return result.assessed(arma::sqrt((kurtosis - 1) / count) / 2);
}

vec monte_carlo_error(const Result& result) {
  if (!result.noise.is_empty()) return result.assessed(result.noise);
  vec error = resampling_error(result);
  vec between = filled(result.size(), kNaN);
  const bool matched = !result.subsets.front().controls.is_empty();
  if (matched || result.discrete) {
    // Each resample's part in the variance, without that which the controls fix.
    const mat deviations = centred(result, &SubsetResult::deviations);
    mat parts = arma::square(deviations);
    const vec twice_variance = 2 * arma::sum(parts, 0).t();
    const auto error_of_sum = [&](const mat& terms) -> vec {
      return ColumnMoments(terms).errors() * std::sqrt(terms.n_rows) / twice_variance;
    };
    if (matched) {
      const mat controls = centred(result, &SubsetResult::controls);
      parts -= arma::square(controls * (controls.t() * deviations));
      error = result.assessed(error_of_sum(parts).replace(kNaN, 0));
    }
    uword end = 0;
    between = error_of_sum(row_for_each_subset(result, [&](const SubsetResult& subset) {
      end += subset.deviations.n_rows;
      return vec(arma::sum(parts.rows(end - subset.deviations.n_rows, end - 1), 0).t());
    }));
  } else if (!result.pooled()) {
    const ColumnMoments variances(arma::square(subset_errors(result)));
    between = variances.errors() / arma::sqrt(variances.count) / (2 * variances.means());
  }
  for (uword j = 0; !result.whole() && j < error.n_elem; ++j) {
    if (between[j] > error[j]) error[j] = between[j];
  }
  return error;
}

vec distortion(const Result& result) {
  if (result.row_variance.is_empty()) return filled(result.size(), kNaN);
  ColumnMoments variances(result.size());
  for (const SubsetResult& subset : result.subsets) {
    if (!subset.row_variance.is_empty()) variances.add(subset.row_variance.t());
  }
  return arma::sqrt(variances.means() / result.row_variance);
}

}  // namespace blb
