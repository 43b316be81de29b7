#pragma once

#include "estimators/glm/clusters/terms.h"

namespace blb {

std::unique_ptr<SubsetFit> fit_summed_glm(const GlmTerms& terms, const SubsetData& data,
                                          const SummedSubset& summed);

}  // namespace blb
