// What a result says of a panel beside its entries: the effects, the summary, and notices.
#pragma once

#include "estimation/estimator.h"
#include "panels/influence.h"

namespace blb {

// With what predictions need for their errors, given the levels' working weights. Takes a pass.
std::vector<Effects> describe_effects(const CountedPanel& data, const PanelFit& fit,
                                      const vec& level_weights);

ModelSummary summarise_panel(const CountedPanel& data, const PanelFit& fit,
                             const PanelInfluence& influence);

// For a result of the coefficients, whose `influence` has the `mean` effect as its other.
Report report_mean_effect(double mean, const PanelInfluence& influence, const Result& result);

// Runs that estimator's own checks on the swept rows. Gives its report and notices to a result.
std::function<void(Result&)> assess_first_stage(const CountedPanel& data, const PanelFit& fit,
                                                const Estimator& instruments, bool frequencies);

}  // namespace blb
