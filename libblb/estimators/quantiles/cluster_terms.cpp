#include "estimators/quantiles/cluster_terms.h"

#include "estimators/quantiles/position.h"
#include "support/numeric.h"

namespace blb {
namespace {

// The first bin spans this many standard deviations of a quantile's rank among independent rows,
constexpr double kFirstBinDeviations = 0.2;
// and each further one ends this many times as far away.
constexpr double kBinGrowth = 1.2;

class SummedQuantiles : public SubsetFit {
 public:
  SummedQuantiles(const QuantileTerms& terms, const SubsetData& data, const SummedSubset& summed)
      : SubsetFit(data), terms_(terms), summed_(summed) {}

  Estimates resample(const mat& counts, bool /*with_errors*/) const override {
    data_.monitor.check();
    mat bins = summed_.sums * (counts.each_col() - data_.subset.units.weight);
    bins.each_col() += summed_.total;
    Estimates estimates{
        mat(terms_.probabilities.n_elem * terms_.edges.size(), counts.n_cols), {}, {}};
    double* out = estimates.values.memptr();
    const double* weights = bins.memptr();
    for (uword k = 0; k < counts.n_cols; ++k) {
      for (const vec& edges : terms_.edges) {
        const vec through = arma::cumsum(vec(weights, edges.n_elem));
        weights += edges.n_elem;
        for (const double probability : terms_.probabilities) {
          const QuantilePosition position(probability, through.back());
          *out++ = position.high > 0 ? position.between(value_at(position.low, edges, through),
                                                        value_at(position.high, edges, through))
                                     : kNaN;
        }
      }
    }
    return estimates;
  }

  std::optional<Asymptotics> asymptotics() const override {
    const Units& units = data_.subset.units;
    mat influence(terms_.probabilities.n_elem * terms_.edges.size(), units.size());
    uword entry = 0;
    uword first = 0;
    for (const vec& edges : terms_.edges) {
      const arma::span bins(first, first + edges.n_elem - 1);
      first += edges.n_elem;
      const mat through = arma::cumsum(summed_.sums.rows(bins.a, bins.b));
      const vec whole = arma::cumsum(summed_.total(bins));
      for (const double probability : terms_.probabilities) {
        const uword bin = bin_of(QuantilePosition(probability, whole.back()).low, whole);
        influence.row(entry++) =
            whole[bin] / whole.back() * through.tail_rows(1) - through.row(bin);
      }
    }
    Asymptotics found = cluster_sandwich(units, influence, units.weight);
    found.error.reset();  // it lacks the density
    return found;
  }

 private:
  // An anchored weight may be negative, so `through` need not be in order.
  static uword bin_of(double rank, const vec& through) {
    return static_cast<uword>(std::find_if(through.begin(), through.end() - 1,
                                           [&](double weight) { return weight > rank; }) -
                              through.begin());
  }

  static double value_at(double rank, const vec& edges, const vec& through) {
    const uword bin = bin_of(rank, through);
    if (bin == 0 || std::nextafter(edges[bin - 1], kInfinity) == edges[bin] ||
        rank + 1 >= through[bin]) {
      return edges[bin];
    }
    const double share = (rank + 1 - through[bin - 1]) / (through[bin] - through[bin - 1]);
    return (1 - share) * edges[bin - 1] + share * edges[bin];
  }

  const QuantileTerms& terms_;
  const SummedSubset& summed_;
};

}  // namespace

uword QuantileTerms::width() const {
  uword bins = 0;
  for (const vec& of_column : edges) bins += of_column.n_elem;
  return bins;
}

void QuantileTerms::add(const Block& block, const RowTargets& targets, Totals* /*overall*/,
                        Workspace& work) const {
  mat& values = work.get<mat>();
  block.in_order(order, values);
  uword first = 0;
  for (uword j = 0; j < values.n_cols; ++j) {
    for (uword i = 0; i < values.n_rows; ++i) {
      // A search without a branch to mispredict.
      uword bin = 0;
      for (uword left = edges[j].n_elem - 1; left > 0; left /= 2) {
        bin += static_cast<uword>(edges[j][bin + left / 2] < values.at(i, j)) * (left - left / 2);
      }
      targets[i][first + bin] += weight_scale * block.weight[i];
    }
    first += edges[j].n_elem;
  }
}

std::unique_ptr<SubsetFit> QuantileTerms::fit_subset(const SubsetData& data,
                                                     const SummedSubset& summed) const {
  return std::make_unique<SummedQuantiles>(*this, data, summed);
}

void QuantileTerms::validate(const Schema& schema) const {
  require_intact(order.n_elem == schema.columns() && arma::all(order == schema.order) &&
                 edges.size() == order.n_elem && !edges.empty());
  for (const vec& of_column : edges) require_intact(!of_column.is_empty());
}

vec edge_ranks(const vec& probabilities, const vec& reach, double total) {
  std::vector<double> ranks{0, total - 1};
  for (uword i = 0; i < probabilities.n_elem; ++i) {
    const double probability = probabilities[i];
    const double centre = std::floor((total - 1) * probability);
    ranks.insert(ranks.end(), {centre, std::min(centre + 1, total - 1)});
    const double first =
        std::max(1.0, kFirstBinDeviations * std::sqrt(total * probability * (1 - probability)));
    for (const double side : {-1.0, 1.0}) {
      const double room = side < 0 ? centre : total - 1 - centre;
      double limit = std::min(kBinGrowth * reach[i], room);
      // Past halfway to another quantile, that one's bins are the narrower.
      for (const double other : probabilities) {
        if (side * (other - probability) > 0)
          limit = std::min(limit, total * std::abs(other - probability) / 2);
      }
      // A tail thins out, so the bins narrow again towards the end of the data.
      for (double away = first; away < limit;
           away += std::max(1.0, (kBinGrowth - 1) * std::min(away, room - away))) {
        ranks.push_back(centre + side * std::round(away));
      }
    }
  }
  return arma::unique(vec(ranks)) + QuantilePosition::kSlack;
}

vec edges_at(const vec& ranks, const Brackets& brackets) {
  std::vector<double> edges;
  for (const double rank : ranks) {
    const uword k = brackets.index_of(rank);
    if (!edges.empty() && edges.back() == brackets.values[k]) continue;
    // A tied value has a bin to itself.
    const double before = std::nextafter(brackets.values[k], -kInfinity);
    if (!edges.empty() && edges.back() < before &&
        brackets.through[k] - brackets.below[k] > 1 + QuantilePosition::kSlack) {
      edges.push_back(before);
    }
    edges.push_back(brackets.values[k]);
  }
  return edges;
}

}  // namespace blb
