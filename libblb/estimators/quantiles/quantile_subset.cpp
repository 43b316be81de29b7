// Fits the resamples of a subset.
#include <mutex>

#include "estimators/quantiles/position.h"
#include "estimators/quantiles/quantiles.h"
#include "estimators/quantiles/sorted_column.h"

namespace blb {
namespace {

WeightedRows weighted_rows(const SubsetData& data, double weight_scale) {
  vec prior = data.prior_weights(weight_scale);
  if (prior.is_empty()) prior.ones(data.subset.rows.size());
  return {data.subset.units.unit_of_each_row(), prior, prior % data.row_weights(),
          arma::all(prior == arma::round(prior))};
}

class QuantileSubset : public SubsetFit {
 public:
  QuantileSubset(const QuantileEstimator& estimator, const SubsetData& data)
      : SubsetFit(data),
        estimator_(estimator),
        anchored_(data.drawn_by_influence && !estimator.brackets.empty()),
        ascending_(arma::stable_sort_index(vec(estimator.probabilities))),
        rows_(weighted_rows(data, estimator.weight_scale)),
        unit_priors_(data.subset.units.size(), arma::fill::zeros),
        total_shift_(anchored_ ? rows_.shift(estimator.total, arma::accu(rows_.weight)) : 0),
        lumped_(sorted_columns(true)) {
    for (uword i = 0; i < rows_.unit.size(); ++i) unit_priors_[rows_.unit[i]] += rows_.prior[i];
  }

  bool counts_units() const override { return true; }

  Estimates resample(const mat& counts, bool /*with_errors*/) const override {
    Estimates estimates{mat(ascending_.n_elem * lumped_.size(), counts.n_cols), {}, {}};
    for (uword k = 0; k < counts.n_cols; ++k) {
      data_.monitor.check();
      select(lumped_, counts.colptr(k), estimates.values.colptr(k));
      if (anchored_ && estimates.values.col(k).has_nan()) {
        select(in_full(), counts.colptr(k), estimates.values.colptr(k));
      }
    }
    return estimates;
  }

 private:
  std::vector<SortedColumn> sorted_columns(bool lumped) const {
    const mat values = data_.matrix();
    const Brackets none;
    std::vector<SortedColumn> columns;
    for (uword j = 0; j < values.n_cols; ++j) {
      data_.monitor.check();
      columns.emplace_back(values.col(j), rows_, anchored_ ? estimator_.brackets.at(j) : none,
                           estimator_.total, lumped);
    }
    return columns;
  }

  // For the rare resample that leaves the brackets.
  const std::vector<SortedColumn>& in_full() const {
    const std::lock_guard<std::mutex> lock(sorting_);
    if (in_full_.empty()) in_full_ = sorted_columns(false);
    return in_full_;
  }

  void select(const std::vector<SortedColumn>& columns, const double* counts,
              double* quantiles) const {
    const double total = total_shift_ + sum_of(0, unit_priors_.n_elem, [&](size_t i) {
                           return counts[i] * unit_priors_[i];
                         });
    for (const SortedColumn& column : columns) {
      SortedColumn::Cursor cursor;
      for (const uword i : ascending_) {
        const QuantilePosition position(estimator_.probabilities[i], total);
        const double low = column.seek(counts, position.low, cursor);
        SortedColumn::Cursor next = cursor;
        const double high = column.seek(counts, position.high, next);
        quantiles[i] = position.high > 0 ? position.between(low, high) : kNaN;
      }
      quantiles += ascending_.n_elem;
    }
  }

  const QuantileEstimator& estimator_;
  bool anchored_;
  uvec ascending_;
  WeightedRows rows_;
  vec unit_priors_;
  double total_shift_;
  std::vector<SortedColumn> lumped_;
  mutable std::mutex sorting_;
  mutable std::vector<SortedColumn> in_full_;
};

}  // namespace

std::unique_ptr<SubsetFit> QuantileEstimator::fit_subset(const SubsetData& data) const {
  return std::make_unique<QuantileSubset>(*this, data);
}

}  // namespace blb
