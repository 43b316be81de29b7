// The subsets of equations that have no kernels of their own.
#pragma once

#include "mestimation/equations.h"
#include "mestimation/kept_rows.h"

namespace blb {

// Without the full data's root, or where it is not to anchor them, a subset finds its own.
std::unique_ptr<SubsetFit> fit_plain_subset(const Equations& equations,
                                            const std::optional<FullRoot>& full,
                                            const SubsetData& data);

std::unique_ptr<KeptRows> keep_plain_rows(const EquationTerms& terms, const Equations& equations,
                                          const SummedSubset& summed, Monitor& monitor,
                                          const vec& errors);

}  // namespace blb
