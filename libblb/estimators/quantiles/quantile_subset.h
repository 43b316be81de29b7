#pragma once

#include "estimators/quantiles/quantiles.h"

namespace blb {

std::unique_ptr<SubsetFit> fit_quantile_subset(const QuantileEstimator& estimator,
                                               const SubsetData& data);

}  // namespace blb
