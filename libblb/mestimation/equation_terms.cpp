#include "mestimation/equation_terms.h"

namespace blb {
namespace {

// Enough to tell when a resample is separated.
constexpr int64_t kFewestKeptRows = 3000;
constexpr int64_t kKeptRowsPerCoefficient = 40;
// Rows are added until their sampling error in a replicate is this many standard errors. Once
// there are many, a larger error is accepted, which inflates a standard error by half a percent.
constexpr double kWantedRowError = 0.03;
constexpr double kManyKeptRows = 50000;
constexpr double kLargestRowError = 0.1;

}  // namespace

void EquationTerms::plan_rows(const std::shared_ptr<const Influence>& influence,
                              const vec& least_errors, const FullData& data) {
  snapshots = choose_snapshots(influence, basis(), root(), least_errors, data.reduce);
  const int64_t kept =
      std::max(kFewestKeptRows, kKeptRowsPerCoefficient * static_cast<int64_t>(packed.size));
  const ImportanceScale scale = influence->importance_scale(kept, packed.size);
  fewest = {static_cast<double>(kept) / static_cast<double>(data.rows), scale.factor,
            static_cast<double>(kept) + scale.units};
}

RowChances EquationTerms::rows_to_keep(Totals& overall, double unsummed) const {
  if (!snapshots) return {};
  const mat products = arma::symmatu(remainder_products(overall));
  // A resample is corrected about as well as one snapshot would be by the others.
  vec variances = products.diag();
  if (corrected) {
    const vec left = 1 / snapshot_factor(products).inverse().diag() + unsummed * variances;
    variances = arma::min(variances, left);
  }
  const double variance = arma::mean(variances);
  const double wanted = std::min(variance / square(kWantedRowError), kManyKeptRows / fewest.rows);
  const double times = std::max({1.0, wanted, variance / square(kLargestRowError)});
  if (!std::isfinite(variance)) return {1, 0, kInfinity};
  return {times * fewest.chance, times * fewest.importance_scale, times * fewest.rows};
}

void EquationTerms::validate(const Schema& /*schema*/) const {
  packed.validate(basis());
  root().validate(packed.size);
  require_intact(snapshots ? arma::size(snapshots->steps) == arma::size(packed.size, kSnapshots) &&
                                 snapshots->precision.n_elem == packed.size
                           : !corrected);
}

}  // namespace blb
