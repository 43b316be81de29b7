// Newton's method on the coefficients and the effects together. Each step sweeps the columns a
// little further, from where the last left them, so no swept copy of the rows is held.
#pragma once

#include "panels/fitting/swept_rows.h"

namespace blb {

PanelFit fit_panel(const CountedPanel& data);
// Under the counts of a resample, to about a hundredth of a standard error. Its `failures` are its
// own, and those of the `full` fit.
PanelFit refit_panel(const CountedPanel& data, const PanelFit& full);
// Of the effects alone; NaN if it is not found.
double deviance_of_effects(const CountedPanel& data, const PanelFit& full);

// With zeros for those that are aliased.
inline vec coefficients_of(const Panel& panel, const PanelFit& fit) {
  return fit.columns.to_coefficients(panel.model) * fit.parameters;
}

// Residuals so small beside the linear predictor, in squares, are rounding.
constexpr double kRoundedShare = 1e-27;

}  // namespace blb
