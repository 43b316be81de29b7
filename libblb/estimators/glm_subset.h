#pragma once

#include <memory>

#include "estimators/binding.h"
#include "estimators/subset_fit.h"

namespace blb {

// Without a guide, the subset settles aliasing and finds a start for itself.
std::unique_ptr<SubsetFit> bind_glm(const GlmSpec& spec, const Binding& binding);

// The subset's fit, which is empty if any part of it failed.
GlmStart fit_pilot(const GlmSpec& spec, const Binding& binding);

}  // namespace blb
