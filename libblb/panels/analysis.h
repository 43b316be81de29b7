// A run of a model with absorbed effects: the fit, each cluster's influence, and then resamples
// that go as far beyond that as the panel needs.
#pragma once

#include "estimation/estimator.h"
#include "passes/source.h"
#include "run/options.h"

namespace blb {

// `first` is the source's table or first chunk, and has absorbed factors.
Result run_panel(const Source& source, const Table& first, const Estimator& estimator,
                 const Options& options);

}  // namespace blb
