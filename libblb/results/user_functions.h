// The caller's own functions of a result. Each throws if the caller's function fails.
#pragma once

#include <functional>

#include "results/intervals.h"

namespace blb {

// `estimates` is resamples x entries.
using QualityMeasure =
    std::function<void(const mat& estimates, const vec& center, double* quality)>;
using Transform = std::function<void(const vec& estimate, double* value)>;

vec average_quality(const Result& result, Center center, const QualityMeasure& measure, uword size);

// The function has a value for each name. `failures` are as in apply_failure_policy().
Result transform_result(const Result& result, const Transform& function,
                        std::vector<std::string> names, const Failures& failures = {});

}  // namespace blb
