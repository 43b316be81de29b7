// The one policy for failed resamples, and the words for what should not be trusted.
#pragma once

#include "results/result.h"

namespace blb {

inline std::string list_names(const Result& result, const uvec& entries) {
  return list_names(result.names, entries);
}

// Whether the same run could have drawn its subsets by influence, and did not.
bool could_use_influence(const Result& result);

// Those for which too many resamples failed to leave a standard error.
uvec unassessable_entries(const Result& result);

// Withholds the entries that cannot be assessed, and says why. `failures` are those of the
// full-data estimate, if known, where kRankDeficient marks an aliased entry.
// `advice` replaces the remedy that suits the commonest cause.
void apply_failure_policy(Result& result, const Failures& failures, const Remedies& remedies,
                          const std::string& advice = "");

// For standard errors of zero or infinity.
void notice_degenerate_errors(Result& result);
void notice_unresolved(const uvec& entries, Result& result);

// For standard errors that rest on a few extreme resamples, and have no other warning.
void notice_noise(Result& result);

}  // namespace blb
