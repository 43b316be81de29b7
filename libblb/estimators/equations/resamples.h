// The resamples of the caller's equations.
#pragma once

#include "estimators/equations/root.h"
#include "mestimation/kept_rows.h"

namespace blb {

// The arguments of both must outlive what they return.
std::unique_ptr<SubsetFit> fit_equation_subset(const Equations& equations, const EquationRoot& full,
                                               const SubsetData& data);

std::unique_ptr<KeptRows> keep_equation_rows(const EquationTerms& terms, const Equations& equations,
                                             const EquationRoot& full, const SummedSubset& summed,
                                             Monitor& monitor, const vec& errors);

}  // namespace blb
