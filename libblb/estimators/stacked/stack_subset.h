// A resample of a stack refits each model, and then averages the rows under its new coefficients.
// Anchoring gives those averages the full data's tangents.
#pragma once

#include "estimators/stacked/stack.h"

namespace blb {

// `full` may be null. It must outlive what is returned, as must the arguments of the next.
std::unique_ptr<SubsetFit> fit_stack_subset(Stack stack, const FullStack* full,
                                            const SubsetData& data);

// The sums are those of StackTerms, and `parts` are its models' terms.
std::unique_ptr<SubsetFit> fit_summed_stack(
    const Stack& stack, const FullStack& full,
    const std::vector<std::shared_ptr<const ClusterTerms>>& parts, const SubsetData& data,
    const SummedSubset& summed);

}  // namespace blb
