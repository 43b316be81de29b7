#include "clusters/recolouring.h"

#include "results/measures.h"
#include "sampling/stream.h"
#include "support/numeric.h"

namespace blb {
namespace {

// Of a variance, as a share of the wanted one.
constexpr double kLostVariance = 1e-6;

mat symmetric_power(const mat& matrix, double power, double least) {
  vec values;
  mat axes;
  arma::eig_sym(values, axes, arma::symmatu(matrix));
  values.transform([&](double value) { return value > least ? std::pow(value, power) : 0; });
  return (axes.each_row() % values.t()) * axes.t();
}

// Calls `use(subset, its rows among all the resamples)`.
template <class Use>
void for_each_subset(Result& result, const Use& use) {
  uword first = 0;
  for (SubsetResult& subset : result.subsets) {
    const uword rows = subset.deviations.n_rows;
    use(subset, arma::span(first, first + rows - 1));
    first += rows;
  }
}

void set_deviations(const mat& values, const uvec& entries, Result& result) {
  for_each_subset(result, [&](SubsetResult& subset, arma::span rows) {
    // A failure stays one.
    subset.deviations.cols(entries) = values.rows(rows) + 0 * subset.deviations.cols(entries);
  });
}

void fill_lost_directions(const mat& found, const vec& errors, const uvec& entries,
                          Result& result) {
  vec variances;
  mat axes;
  arma::eig_sym(variances, axes, found);
  const uvec lost = arma::find(variances < kLostVariance);
  if (lost.is_empty()) return;
  Stream stream(stream_key(result.seed, Purpose::kRecolouring, 0));
  mat noise(result.resamples(), lost.n_elem, arma::fill::none);
  noise.imbue([&] { return normal_quantile(stream.uniform()); });
  const mat directions = axes.cols(lost).eval().each_col() % errors;
  set_deviations(all_deviations(result).cols(entries) + noise * directions.t(), entries, result);
}

}  // namespace

void recolour(const mat& wanted, Result& result) {
  const vec before = standard_errors(result);
  const uvec entries = arma::find(wanted.diag() > 0 && before >= 0);
  if (entries.is_empty()) return;
  const vec errors = arma::sqrt(vec(wanted.diag())(entries));
  const mat units = errors * errors.t();
  const auto found = [&] { return mat(covariance(result)(entries, entries) / units); };
  fill_lost_directions(found(), errors, entries, result);

  mat values = all_deviations(result).cols(entries);
  values.replace(kNaN, 0);
  values.each_row() /= errors.t();
  values *= symmetric_power(found(), -0.5, kLostVariance / 100) *
            symmetric_power(wanted(entries, entries) / units, 0.5, 0);
  set_deviations(values, entries, result);
  // Failures, or fewer resamples than entries, leave the variances a little off.
  const vec scales = errors / standard_errors(result)(entries);
  for (SubsetResult& subset : result.subsets) {
    for (uword k = 0; k < entries.n_elem; ++k) {
      const uword j = entries[k];
      subset.deviations.col(j) *= scales[k];
      if (subset.studentized.is_empty()) continue;
      const bool varied = square(before[j]) > kLostVariance * square(errors[k]);
      subset.studentized.col(j) = varied ? vec(subset.studentized.col(j) * (errors[k] / before[j]))
                                         : vec(subset.deviations.col(j));
    }
  }
}

void rescale(const vec& factors, Result& result) {
  for (SubsetResult& subset : result.subsets) {
    subset.deviations.each_row() %= factors.t();
    if (!subset.studentized.is_empty()) subset.studentized.each_row() %= factors.t();
  }
}

}  // namespace blb
