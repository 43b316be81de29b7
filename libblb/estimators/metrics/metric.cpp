#include "estimators/metrics/metric.h"

#include "support/numeric.h"

namespace blb {
namespace {

// A metric of predicted classes is the true positives over a sum of the cells with these factors.
mat denominator_of(Metric metric) {
  const double missed = metric == Metric::kPrecision ? 0 : metric == Metric::kRecall ? 1 : 0.5;
  return {{0, 1 - missed}, {missed, 1}};
}

}  // namespace

// As in scikit-learn, a tie counts half in the area, and is one threshold for the precision.
double metric_of(Metric metric, const mat& table) {
  if (!is_ranking(metric)) return table(1, 1) / arma::accu(denominator_of(metric) % table);
  double negatives = 0;
  double positives = 0;
  double sum = 0;
  for (uword k = table.n_cols; k-- > 0;) {
    const double positive = table.at(1, k);
    if (metric == Metric::kAuc) sum += table.at(0, k) * (positives + positive / 2);
    negatives += table.at(0, k);
    positives += positive;
    if (metric != Metric::kAuc && positive > 0)
      sum += positive * positives / (positives + negatives);
  }
  return sum / (metric == Metric::kAuc ? positives * negatives : positives);
}

mat metric_derivatives(Metric metric, const mat& table) {
  if (!is_ranking(metric)) {
    const mat factors = denominator_of(metric);
    return (mat{{0, 0}, {0, 1}} - metric_of(metric, table) * factors) / arma::accu(factors % table);
  }
  RankWalk walk(metric, arma::accu(table.row(0)), arma::accu(table.row(1)));
  mat derivatives(arma::size(table), arma::fill::none);
  for (uword k = 0; k < table.n_cols; ++k) {
    derivatives.col(k) = walk.step(table.at(0, k), table.at(1, k));
  }
  walk.finish(derivatives);
  return derivatives;
}

arma::vec2 RankWalk::step(double negative, double positive) {
  // Rounding must not leave less above a threshold than lies on it.
  const double true_positives = std::max(positives_ - positives_below_, positive);
  const double false_positives = std::max(negatives_ - negatives_below_, negative);
  negatives_below_ += negative;
  positives_below_ += positive;
  if (metric_ == Metric::kAuc) {
    const double beaten = (negatives_below_ - negative / 2) / negatives_;
    sum_ += positive * beaten;
    return {(true_positives - positive / 2) / negatives_, beaten};
  }
  const double chosen = true_positives + false_positives;
  if (!(chosen > 0)) return {by_negative_, by_positive_};
  const double precision = true_positives / chosen;
  sum_ += positive * precision;
  by_negative_ -= positive * precision / chosen;
  by_positive_ += positive * (1 - precision) / chosen;
  return {by_negative_, by_positive_ + precision};
}

void RankWalk::finish(mat& derivatives) const {
  if (metric_ == Metric::kAuc) derivatives.row(0) -= sum_ / negatives_;
  derivatives.row(1) -= metric();
  derivatives /= positives_;
}

}  // namespace blb
