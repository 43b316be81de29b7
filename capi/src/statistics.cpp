// The built-in statistics.
#include "convert.h"
#include "estimators/joint/joint.h"
#include "estimators/metrics/metrics.h"
#include "estimators/moments/moments.h"
#include "estimators/quantiles/quantiles.h"
#include "handles.h"

using namespace blb;
using namespace blb::capi;

namespace {

constexpr std::array kStatisticNames{
    "mean",      "variance", "median", "correlation", "ratio", "auc",      "average_precision",
    "precision", "recall",   "f1",     "sum",         "sd",    "accuracy", "log_loss",
    "brier",     "quantile"};

std::shared_ptr<QuantileEstimator> quantiles_at(const double* probabilities, int64_t count,
                                                bool labelled) {
  present(probabilities, "probabilities");
  auto quantiles = std::make_shared<QuantileEstimator>();
  quantiles->probabilities.assign(probabilities, probabilities + checked_size(count, "count"));
  for (const double probability : quantiles->probabilities) {
    require(probability >= 0 && probability <= 1, "probability", probability, "from 0 to 1");
  }
  quantiles->labelled = labelled;
  return quantiles;
}

// Of the columns as reading_for() gives them.
std::shared_ptr<Estimator> built_in(blb_statistic statistic) {
  const double half = 0.5;
  if (statistic == BLB_MEDIAN) return quantiles_at(&half, 1, false);
  if (statistic >= BLB_AUC && statistic <= BLB_F1)
    return std::make_shared<MetricEstimator>(static_cast<Metric>(statistic - BLB_AUC));
  return std::make_shared<MomentEstimator>(statistic == BLB_VARIANCE      ? Moment::kVariance
                                           : statistic == BLB_CORRELATION ? Moment::kCorrelation
                                           : statistic == BLB_RATIO       ? Moment::kRatio
                                           : statistic == BLB_SUM         ? Moment::kSum
                                           : statistic == BLB_SD          ? Moment::kDeviation
                                                                          : Moment::kMean);
}

bool takes_classes(blb_statistic statistic) {
  return statistic == BLB_ACCURACY || (statistic >= BLB_PRECISION && statistic <= BLB_F1);
}

bool is_score(blb_statistic statistic) {
  return (statistic >= BLB_AUC && statistic <= BLB_F1) ||
         (statistic >= BLB_ACCURACY && statistic <= BLB_BRIER);
}

Reading reading_for(blb_statistic statistic, double threshold) {
  if (statistic == BLB_LOG_LOSS) return {Reading::kLogLoss};
  if (statistic == BLB_BRIER) return {Reading::kSquaredError};
  if (statistic == BLB_ACCURACY) return {Reading::kHits, threshold};
  return {
      takes_classes(statistic) && !std::isnan(threshold) ? Reading::kClasses : Reading::kAsGiven,
      threshold};
}

std::shared_ptr<Estimator> jointly(const std::vector<blb_statistic>& statistics,
                                   const double* probabilities, int64_t quantiles,
                                   double threshold) {
  auto joint = std::make_shared<JointEstimator>();
  std::shared_ptr<Estimator> own;
  for (const blb_statistic statistic : statistics) {
    const char* name = kStatisticNames.at(statistic);
    if (std::count(statistics.begin(), statistics.end(), statistic) > 1)
      fail(Fault::kArgument, "the statistic '", name, "' is given twice");
    if (is_score(statistic) != is_score(statistics.front())) {
      fail(Fault::kArgument, "'", name, "' and '", kStatisticNames.at(statistics.front()),
           "' cannot share a run, since only a classifier's scores take the first column for "
           "labels");
    }
    std::vector<std::string> measures{name};
    if (statistic == BLB_QUANTILE) {
      own = quantiles_at(probabilities, quantiles, statistics.size() == 1);
      measures.clear();
      for (int64_t k = 0; k < quantiles; ++k) measures.push_back(text(100 * probabilities[k], "%"));
    } else {
      own = built_in(statistic);
    }
    joint->parts.push_back({reading_for(statistic, threshold), own, measures});
  }
  const bool plain =
      statistics.size() == 1 && joint->parts.front().reading.kind == Reading::kAsGiven;
  return plain ? own : joint;
}

}  // namespace

blb_status blb_estimator_statistic(blb_statistic statistic, blb_estimator** estimator) {
  return create(estimator, "estimator", [&] {
    return jointly({checked<blb_statistic>(statistic, BLB_BRIER, "statistic")}, nullptr, 0, kNaN);
  });
}

blb_status blb_estimator_quantiles(const double* probabilities, int64_t count,
                                   blb_estimator** estimator) {
  return create(estimator, "estimator", [&] { return quantiles_at(probabilities, count, true); });
}

blb_status blb_estimator_statistics(const blb_statistic* statistics, int64_t count,
                                    const double* probabilities, int64_t quantiles,
                                    double threshold, blb_estimator** estimator) {
  return create(estimator, "estimator", [&] {
    present(statistics, "statistics");
    std::vector<blb_statistic> wanted(checked_size(count, "count"));
    for (size_t k = 0; k < wanted.size(); ++k)
      wanted[k] = checked<blb_statistic>(statistics[k], BLB_QUANTILE, "statistic");
    require(std::isnan(threshold) || std::any_of(wanted.begin(), wanted.end(), takes_classes),
            "threshold", threshold, "left out, except for accuracy, precision, recall and F1");
    return jointly(wanted, probabilities, quantiles, threshold);
  });
}
