// The restricted wild cluster bootstrap (Cameron, Gelbach and Miller 2008, Review of Economics and
// Statistics 90), from each cluster's sums (Roodman and others 2019, Stata Journal 19). A model
// that is not linear is linearised at its estimate.
#pragma once

#include "results/result.h"

namespace blb {

// Whether a result is to keep the ClusterScores of so many clusters and parameters.
bool keeps_cluster_scores(uword clusters, uword parameters);

enum class WildWeights : uint8_t { kDefault, kRademacher, kWebb };

struct WildSettings {
  double null = 0;
  int64_t draws = 0;
  double level = 0;
  WildWeights weights = WildWeights::kDefault;
};

// The values of blb_result_wild().
vec wild_test(const Result& result, const vec& contrast, const WildSettings& settings);
// Why that test is not to be trusted; empty if there is no sign of it.
std::string wild_warning(const Result& result, const vec& contrast, const WildSettings& settings);

}  // namespace blb
