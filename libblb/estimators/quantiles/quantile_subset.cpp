// An anchored resample's cumulative weight is the full data's, plus its counts less the subset's
// weights. With every row near the quantile in the subset, that is the ordinary bootstrap's.
#include "estimators/quantiles/quantile_subset.h"

#include <array>

#include "estimators/quantiles/position.h"

namespace blb {
namespace {

// The distinct values of one column, with the subset's rows that have each.
class SortedColumn {
 public:
  struct Cursor {
    size_t at = 0;
    double counted = 0;  // the weight that the resample gives to the values before it
  };

  // `weights` are the rows' in the subset. `bands` may be empty, and `total` is the full data's.
  SortedColumn(const vec& column, const vec& weights, const Bands& bands, double total) {
    std::vector<std::pair<double, uword>> sorted;
    sorted.reserve(column.n_elem);
    for (uword i = 0; i < column.n_elem; ++i) {
      if (weights[i] > 0) sorted.emplace_back(column[i], i);
    }
    std::sort(sorted.begin(), sorted.end(),
              [](const auto& a, const auto& b) { return a.first < b.first; });
    auto next = sorted.begin();
    double held = 0;
    const auto add_value = [&](double value) {
      for (; next != sorted.end() && next->first == value; ++next) {
        rows_.push_back(next->second);
        held += weights[next->second];
      }
      values_.push_back(value);
      row_begin_.push_back(rows_.size());
      shifts_.push_back(0);
    };
    // Outside the bands, the subset's rows share out the weight that the full data have there.
    const auto add_gap = [&](double limit, double from, double to) {
      double sampled = 0;
      for (auto row = next; row != sorted.end() && row->first < limit; ++row) {
        sampled += weights[row->second];
      }
      for (const double before = held; next != sorted.end() && next->first < limit;) {
        add_value(next->first);
        if (!bands.values.is_empty())
          shifts_.back() = from + (to - from) * (held - before) / sampled - held;
      }
    };
    double through = 0;
    for (uword k = 0; k < bands.values.n_elem; ++k) {
      add_gap(bands.values[k], through, bands.below[k]);
      add_value(bands.values[k]);
      through = bands.through[k];
      shifts_.back() = through - held;
    }
    add_gap(kInfinity, through, total);
  }

  // The value of that rank, which is not below the cursor's.
  double seek(const double* weights, double rank, Cursor& cursor) const {
    constexpr size_t kStride = 64;  // enough values to sum at full speed
    for (const size_t stride : {kStride, size_t{1}}) {
      while (cursor.at + stride < values_.size()) {
        const size_t end = cursor.at + stride;
        const double counted =
            cursor.counted + sum(weights, row_begin_[cursor.at], row_begin_[end]);
        if (counted + shifts_[end - 1] > rank) break;
        cursor = {end, counted};
      }
    }
    return values_.empty() ? kNaN : values_[cursor.at];
  }

 private:
  double sum(const double* weights, size_t begin, size_t end) const {
    std::array<double, 4> sums{};
    for (; begin + sums.size() <= end; begin += sums.size()) {
#pragma GCC unroll 4
      for (size_t k = 0; k < sums.size(); ++k) sums[k] += weights[rows_[begin + k]];
    }
    for (; begin < end; ++begin) sums[0] += weights[rows_[begin]];
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
  }

  std::vector<double> values_;
  std::vector<double> shifts_;  // the full data's cumulative weight less the subset's
  std::vector<size_t> row_begin_{0};
  std::vector<uword> rows_;
};

class QuantileSubset : public SubsetFit {
 public:
  QuantileSubset(const QuantileEstimator& estimator, const SubsetData& data)
      : SubsetFit(data),
        probabilities_(estimator.probabilities),
        ascending_(arma::stable_sort_index(probabilities_)),
        prior_(data.prior_weights(estimator.weight_scale)) {
    const bool anchored = data.drawn_by_influence && !estimator.bands.empty();
    const mat values = data.matrix();
    const vec weights = prior_.is_empty() ? data.row_weights() : vec(data.row_weights() % prior_);
    if (anchored) total_shift_ = estimator.total - arma::accu(weights);
    const Bands none;
    for (uword j = 0; j < values.n_cols; ++j) {
      data_.monitor.check();
      columns_.emplace_back(values.col(j), weights, anchored ? estimator.bands.at(j) : none,
                            estimator.total);
    }
  }

  Estimates resample(const mat& counts, bool /*with_errors*/) const override {
    Estimates estimates{mat(probabilities_.n_elem * columns_.size(), counts.n_cols), {}, {}};
    vec weighted;
    for (uword k = 0; k < counts.n_cols; ++k) {
      data_.monitor.check();
      if (!prior_.is_empty()) weighted = counts.col(k) % prior_;
      const vec& weights = prior_.is_empty() ? counts.unsafe_col(k) : weighted;
      const double total = arma::accu(weights) + total_shift_;
      double* quantiles = estimates.values.colptr(k);
      for (const SortedColumn& column : columns_) {
        select(column, weights.memptr(), total, quantiles);
        quantiles += probabilities_.n_elem;
      }
    }
    return estimates;
  }

 private:
  void select(const SortedColumn& column, const double* weights, double total,
              double* quantiles) const {
    SortedColumn::Cursor cursor;
    for (const uword i : ascending_) {
      const QuantilePosition position(probabilities_[i], total);
      const double low = column.seek(weights, position.low, cursor);
      SortedColumn::Cursor next = cursor;
      const double high = column.seek(weights, position.high, next);
      quantiles[i] = position.high > 0 ? position.between(low, high) : kNaN;
    }
  }

  vec probabilities_;
  uvec ascending_;
  vec prior_;
  double total_shift_ = 0;
  std::vector<SortedColumn> columns_;
};

}  // namespace

std::unique_ptr<SubsetFit> fit_quantile_subset(const QuantileEstimator& estimator,
                                               const SubsetData& data) {
  return std::make_unique<QuantileSubset>(estimator, data);
}

}  // namespace blb
