// What a caller is told beside the numbers.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "blb.h"
#include "data/schema.h"

namespace blb {

// The codes are those of blb.h, which lists the values of each cause.
struct Notice {
  int32_t cause = 0;
  std::string text;  // without the remedy's words
  uvec entries{};    // none if it concerns the run as a whole
  std::vector<double> values{};
  int32_t remedy = BLB_REMEDY_NONE;

  static constexpr int32_t kCausesOfAKind = 100;
  int32_t kind() const { return cause / kCausesOfAKind; }

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.cause, self.text, self.entries);
    if (archive.version() >= 7) archive(self.values, self.remedy);
  }
};

template <class... Numbers>
std::vector<double> values_of(Numbers... numbers) {
  return {static_cast<double>(numbers)...};
}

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
