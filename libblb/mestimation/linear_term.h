// To first order a resample's deviation is its counts times the influence. On many rows the rest is
// too small to matter, and a few refits can show that.
#pragma once

#include "estimation/subset_fit.h"

namespace blb {

// Rows x entries, of a subset's rows. Empty unless its resamples are matched.
mat matched_influence(const SubsetData& data, const Blocks& blocks, uword entries);

// Gives a fit that is matched on its `influence`, and that takes the linear term alone where that
// is enough. The influence has a row for each that `refitted` counts, which are `summed` clusters
// or else rows. If it is empty, this gives `refitted` itself.
std::unique_ptr<SubsetFit> with_linear_term(std::unique_ptr<SubsetFit> refitted,
                                            const SubsetData& data, mat influence, bool summed);

}  // namespace blb
