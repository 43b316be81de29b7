#include "parts/replicates.h"

#include "results/running_errors.h"
#include "support/numeric.h"

namespace blb {

void set_shape(const mat& values, double terms, double units, Replicates& replicates) {
  const mat standard = values.each_row() / arma::sqrt(arma::mean(arma::square(values), 0));
  const mat squares = arma::square(standard);
  replicates.acceleration = arma::mean(squares % standard, 0).t() / (6 * std::sqrt(terms));
  const vec excess = arma::mean(arma::square(squares), 0).t() - 3;
  replicates.effective_units = 3 / (excess / terms + 3 / units);
  // By chance the excess of a few groups can be far below that of any units.
  replicates.effective_units(arma::find(excess < 0)).fill(units);
}

mat studentize_by_groups(const mat& deviations, mat variances, double freedom) {
  constexpr double kLeastVariance = 0.05;
  for (uword j = 0; j < deviations.n_cols; ++j) {
    const uvec known = arma::find_finite(deviations.col(j) + variances.col(j));
    if (known.n_elem < 2) continue;
    const uvec at = known + j * deviations.n_rows;
    const vec own = variances(at) / arma::mean(variances(at));
    const vec centred = deviations(at) - arma::mean(deviations(at));
    const vec explained = 1 + centred * arma::dot(centred, own) / arma::dot(centred, centred);
    const double kept = std::sqrt(std::max(0.0, 1 - 2 / freedom / arma::var(own - explained)));
    variances(at) = arma::max(explained + kept * (own - explained), kLeastVariance * own);
  }
  mat studentized = deviations / arma::sqrt(variances);
  studentized(arma::find(deviations == 0)).zeros();
  return studentized;
}

Replicates replicates_from_parts(const Level& level, uword entries, size_t units, uword count,
                                 const Options& options, Monitor& monitor) {
  const uword size = level.entries().n_elem;
  const auto parts = static_cast<double>(level.parts());
  const mat pool = level.deviations().head_cols(size);
  mat means(count, size);
  mat variances(count, options.studentize ? size : 0);
  Numbers drawn(level.parts());
  for (uword k = 0; k < count; ++k) {
    monitor.check();
    Stream stream(stream_key(options.seed, Purpose::kCounts, 0, static_cast<int64_t>(k)));
    for (uint32_t& part : drawn) part = static_cast<uint32_t>(stream.below(pool.n_rows));
    for (uword j = 0; j < size; ++j) {
      const double* const values = pool.colptr(j);
      double sum = 0;
      for (const uint32_t part : drawn) sum += values[part];
      const double mean = means(k, j) = sum / parts;
      if (!options.studentize) continue;
      double squares = 0;
      for (const uint32_t part : drawn) squares += square(values[part] - mean);
      variances(k, j) = squares;
    }
  }
  // The mean and spread that they should have are known, so the draws add no noise to those.
  vec spreads = arma::stddev(pool).t() / std::sqrt(parts);
  if (count > 1) {
    means.each_row() -= arma::mean(means, 0);
    spreads = arma::stddev(means).t();
  }
  means.each_row() %= (level.errors().head(size) / spreads.replace(0, 1)).t();
  means.each_row() += level.bias().head(size).t();

  Replicates own;
  set_shape(pool, parts, static_cast<double>(units), own);
  const auto for_all_entries = [&](const mat& values) {
    mat all(values.n_rows, entries, arma::fill::value(kNaN));
    all.cols(level.entries()) = values;
    return all;
  };
  return {for_all_entries(means),
          options.studentize ? for_all_entries(studentize_by_groups(means, variances, parts - 1))
                             : mat(),
          for_all_entries(own.acceleration.t()).t(), for_all_entries(own.effective_units.t()).t(),
          for_all_entries(level.noise().head(size).t()).t()};
}

}  // namespace blb
