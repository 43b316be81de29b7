#pragma once

#include "panels/fitting/fit.h"
#include "results/result.h"

namespace blb {

// How the resamples allowed for what lies beyond their linear term.
struct PanelResampling {
  double inflation = 1;  // the most that a standard error was multiplied by
  int64_t refits = 0;
};

// `errors` are those of the coefficients. A result of `averages` has other entries.
void add_panel_notices(const Panel& panel, const PanelFit& fit, const PanelResampling& resampling,
                       const vec& errors, bool averages, Result& result);

}  // namespace blb
