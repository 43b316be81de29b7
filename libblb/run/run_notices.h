// What a caller should know of the data and the settings, whatever the resamples showed.
#pragma once

#include "results/result.h"
#include "run/full_estimate.h"

namespace blb {

void add_run_notices(Dataset& data, const Estimator& estimator, const Options& options,
                     const AssessedFit& fit, Result& result);

// Whether these weights may count observations, and the caller has not said.
bool may_be_counts(const WeightSums& weights, const Schema& schema, const Options& options);
// The entries whose errors would then differ, if each is like the mean of rows that vary alike.
uvec differ_as_means(const WeightSums& weights, const Result& result);

// Each does nothing if there are no entries.
void notice_counts(const WeightSums& weights, const uvec& entries, Result& result);
void notice_lone_strata(int64_t count, const Schema& schema, const uvec& entries, Result& result);
// Those of `given` that are NaN, and have none of the `others`.
void notice_missing_estimates(vec given, const std::vector<Notice>& others, Result& result);
void notice_one_resample(Result& result);

}  // namespace blb
