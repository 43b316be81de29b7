// Signs that subsets of size b do not stand for the data.
#pragma once

#include "results/result.h"

namespace blb {

// `block` is the mean block length of a time series, or 1. `copies` is how many observations the
// row of an average observation counts.
std::vector<Notice> check_subset_size(const Result& result, double block, double copies);

// The one check that a function of the entries can fail where they all pass.
void notice_disagreement(Result& result);

// Beyond this, the mean of 20 subsets' standard errors is uncertain by over 3%.
constexpr double kSpreadWorthScreening = 0.15;

// Of a checked result: enough to suggest that a few rows matter, which were not drawn with care.
bool subsets_disagree(const Result& result);

}  // namespace blb
