// What sets one family of GLMs apart from another, beyond its vectorised likelihood.
#pragma once

#include "data/pass.h"
#include "estimators/glm/spec.h"
#include "results/notice.h"

namespace blb {

Link default_link(Family family);
void require_supported(Family family, Link link);
std::string model_name(const GlmSpec& spec);
// Throws unless a deserialised one could have come through blb.h.
void validate_spec(const GlmSpec& spec);

Likelihood likelihood_of(const GlmSpec& spec);
// The deviance is a quadratic in the coefficients.
bool is_linear(const GlmSpec& spec);
// The variance vanishes at an edge of the response's range, where data may lie.
bool is_bounded(const GlmSpec& spec);
// A coefficient may run off to infinity.
bool can_diverge(const GlmSpec& spec);
// The linear predictor is in units of the response, rather than a pure number.
bool is_power_link(Link link);

void check_response(const GlmSpec& spec, const ScannedBlock& scanned);

// For a response that should be whole counts, and is not.
Notice fractional_counts(const Schema& schema);

double link_function(Link link, double mu);
// glm()'s first guess at a row's mean. `mean` stands in where the link cannot take that.
double starting_mean(const GlmSpec& spec, double y, double weight, double mean);

}  // namespace blb
