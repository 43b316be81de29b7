// What a caller is told beside the numbers.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "data/schema.h"

namespace blb {

// The numbers are stored in results.
enum class NoticeKind : uint8_t {
  kSeparation = 1,
  kUnconverged = 2,
  kUnassessable = 3,
  kFailures = 4,
  kSmallB = 5,
  kZeroWidth = 6,
  kCapReached = 7,
  kFewClusters = 8,
  kFractionalCounts = 9,
  kCountedWeights = 10,
  kUnlikeCopies = 11,
  kCoarse = 12,
  kNoisy = 13,
  kDenominator = 14,
  kOffCenter = 15,
  kUniformFallback = 100,
  kNoEstimate = 101,
  kAbsorbedEffects = 102,
  kSingletons = 103,
  kAbsorbedColumns = 104,
  kFallback = 105
};

struct Notice {
  NoticeKind kind = NoticeKind::kNoEstimate;
  std::string text;
  uvec entries;  // none if it concerns the run as a whole

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.kind, self.text, self.entries);
  }
};

// "a, b and c", shortened if there are very many.
std::string list_names(const std::vector<std::string>& names, const uvec& entries);

// For groups that are too small. Each has `each` entries, and so many observations and units.
std::vector<Notice> group_size_notices(const Schema& schema, const std::vector<std::string>& names,
                                       const vec& observations, const vec& units, uword each);

// What notices advise when fits fail. Each is a sentence without its full stop.
struct Remedies {
  std::string separated_data = "Merge or drop those terms";
  std::string separated_resamples = "Merge rare levels";
  std::string unconverged = "Try a simpler model";
  // These two also say why resamples failed.
  std::string undetermined =
      "rank-deficient, as when a rare level is left out. Merge or drop rare levels";
  std::string not_finite = "not finite. Make the estimator cope with rows of weight zero";
};

}  // namespace blb
