#pragma once

#include "results/result.h"

namespace blb {

enum class Interval : uint8_t { kPercentile, kBasic, kNormal, kBca, kStudentized };
enum class Center : uint8_t { kFull, kSubsets };

// Entries x 2: how far the lower and upper ends lie from the centre. The intervals of the entries
// in `together` are widened, so that the level is their chance of all covering at once.
mat interval_offsets(const Result& result, Interval type, double level, const uvec& together = {});
// No quantile lies beyond the most extreme resample, so with fewer the interval is too narrow.
int64_t fewest_resamples(Interval type, double level);
// Says so if the result has too few; else empty.
std::string interval_warning(const Result& result, Interval type, double level);
// BCa's. Throws if the result has none.
vec mean_acceleration(const Result& result);
// For each entry, one over the number of normal units whose t value would have tails as heavy.
vec tail_errors(const Result& result);
// Says if the intervals of these entries cover all at once far less often than `level`; else empty.
std::string simultaneous_warning(const Result& result, Interval type, double level,
                                 const uvec& together, blb_remedy& remedy);
// The full-data estimate, or the mean of the subsets' own.
vec center_of(const Result& result, Center center);

}  // namespace blb
