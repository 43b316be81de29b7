#pragma once

#include "estimators/glm/starting_point.h"
#include "mestimation/kept_rows.h"

namespace blb {

// `full` has a root. All but `errors` must outlive the rows.
std::unique_ptr<KeptRows> keep_glm_rows(const EquationTerms& terms, const GlmStartingPoint& full,
                                        const SummedSubset& summed, Monitor& monitor,
                                        const vec& errors);

}  // namespace blb
