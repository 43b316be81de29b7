#include "estimators/quantiles/quantiles.h"

#include "estimators/quantiles/selection.h"
#include "support/registry.h"

namespace blb {
namespace {

// Each takes two histograms of 16 KB on every thread, so this many may take 640 MB.
constexpr double kMostQuantiles = 20000;
// Fractional weights add up to a whole number only within rounding. A total is rounded to this
// fraction of a row, and a rank counts as reached within the slack.
constexpr double kTotalSteps = 1024;
constexpr double kRankSlack = 1e-6;

// A quantile lies `share` of the way from the value of this rank, counted from 0, to the next.
struct Position {
  Position(double probability, double total)
      : rank(std::floor((total - 1) * probability)), share((total - 1) * probability - rank) {}

  double between(double low, double high) const {
    return share > 0 && high != low ? (1 - share) * low + share * high : low;
  }

  double rank;
  double share;
};

class QuantileSubset : public SubsetFit {
 public:
  QuantileSubset(const std::vector<double>& probabilities, const SubsetData& data)
      : SubsetFit(data),
        probabilities_(probabilities),
        ascending_(arma::stable_sort_index(probabilities_)),
        sorted_(data.matrix()),
        order_(arma::size(sorted_)) {
    for (uword j = 0; j < sorted_.n_cols; ++j) {
      data_.monitor.check();
      const vec column = sorted_.col(j);
      // Assigned, because Armadillo leaks if building from an expression runs out of memory.
      uvec order;
      order = arma::sort_index(column);
      order_.col(j) = order;
      sorted_.col(j) = column(order);
    }
  }

  Estimates resample(const mat& counts, bool /*with_errors*/) const override {
    Estimates estimates{mat(probabilities_.n_elem * sorted_.n_cols, counts.n_cols), {}, {}};
    for (uword k = 0; k < counts.n_cols; ++k) {
      data_.monitor.check();
      const double total = std::round(arma::accu(counts.col(k)) * kTotalSteps) / kTotalSteps;
      for (uword j = 0; j < sorted_.n_cols; ++j) {
        select(j, counts.colptr(k), total, estimates.values.colptr(k) + j * probabilities_.n_elem);
      }
    }
    return estimates;
  }

 private:
  struct Cursor {
    uword at = 0;
    double before = 0;  // the weight of the rows before it
  };

  double seek(uword column, const double* counts, double rank, Cursor& cursor) const {
    const uword* order = order_.colptr(column);
    while (cursor.at + 1 < order_.n_rows &&
           cursor.before + counts[order[cursor.at]] <= rank + kRankSlack) {
      cursor.before += counts[order[cursor.at++]];
    }
    return sorted_.at(cursor.at, column);
  }

  void select(uword column, const double* counts, double total, double* quantiles) const {
    Cursor cursor;
    for (const uword i : ascending_) {
      const Position position(probabilities_[i], total);
      const double low = seek(column, counts, position.rank, cursor);
      Cursor next = cursor;
      const double high = seek(column, counts, std::min(position.rank + 1, total - 1), next);
      quantiles[i] = total >= 1 ? position.between(low, high) : kNaN;
    }
  }

  vec probabilities_;
  uvec ascending_;
  mat sorted_;
  arma::umat order_;
};

}  // namespace

void register_quantiles(Registry& classes) {
  classes.add<QuantileEstimator>("quantiles");
  classes.add<HistogramPass>("radix histogram");
}

std::vector<std::string> QuantileEstimator::entry_names(const Schema& schema) const {
  require_plain_columns(schema);
  const double size =
      static_cast<double>(probabilities.size()) * static_cast<double>(schema.columns());
  if (size > kMostQuantiles) {
    fail(Fault::kLimit, "there would be ", size, " quantiles; the limit is ", kMostQuantiles);
  }
  std::vector<std::string> names;
  for (uword j = 0; j < schema.columns(); ++j) {
    for (const double probability : probabilities) {
      require(probability >= 0 && probability <= 1, "probability", probability, "from 0 to 1");
      const std::string label = text(100 * probability, "%");
      names.push_back(!labelled              ? schema.name(j)
                      : schema.columns() > 1 ? schema.name(j) + " " + label
                                             : label);
    }
  }
  return names;
}

std::unique_ptr<SubsetFit> QuantileEstimator::fit_subset(const SubsetData& data) const {
  return std::make_unique<QuantileSubset>(probabilities, data);
}

Capabilities QuantileEstimator::capabilities() const {
  Capabilities offered;
  offered.full_fit = true;
  return offered;
}

FullFit QuantileEstimator::fit_full_data(const FullData& data) const {
  FullFit fit;
  if (!data.estimating) return fit;
  const auto total = static_cast<double>(data.rows);
  std::vector<Position> positions;
  std::vector<OrderStatistic> wanted;
  for (uword j = 0; j < data.schema.columns(); ++j) {
    for (const double probability : probabilities) {
      const double rank = positions.emplace_back(probability, total).rank;
      wanted.insert(wanted.end(), {{j, rank}, {j, std::min(rank + 1, total - 1)}});
    }
  }
  const vec values = select_order_statistics(wanted, data.schema.columns(), data.reduce);
  vec& quantiles = fit.estimate.emplace(positions.size());
  for (uword i = 0; i < quantiles.n_elem; ++i) {
    quantiles[i] = positions[i].between(values[2 * i], values[2 * i + 1]);
  }
  return fit;
}

}  // namespace blb
