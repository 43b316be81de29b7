#include "quality/comparison.h"

#include <array>

#include "quality/intervals.h"
#include "quality/measures.h"
#include "quality/notices.h"
#include "quality/subset_checks.h"
#include "quality/user_functions.h"
#include "support/numeric.h"

namespace blb {
namespace {

// A denominator this many standard errors from zero changes its sign in one resample of 30,000.
constexpr double kSafeDenominator = 4;

// Entry compared[j] of a result against entry references[j].
struct Pairs {
  uvec compared;
  uvec references;
  std::vector<std::string> names;
};

Pairs pairs_of(const Result& result, Comparison type, int64_t reference) {
  const std::vector<std::string>& sides = result.groups.empty() ? result.names : result.groups;
  const char* const kind = result.groups.empty() ? "entries" : "groups";
  if (sides.size() < 2) {
    fail(Fault::kArgument, "a comparison needs two or more ", kind, ", and there is only '",
         sides.front(), "'");
  }
  require(reference >= 0 && reference < static_cast<int64_t>(sides.size()), "reference", reference,
          text("one of the ", sides.size(), " ", kind).c_str());
  const auto base = static_cast<uword>(reference);
  const uword each = result.size() / sides.size();
  const char* const sign = std::array{" - ", " / ", " vs "}.at(static_cast<size_t>(type));
  Pairs pairs{index_range(0, result.size()), uvec(result.size() - each), {}};
  pairs.compared.shed_rows(base * each, (base + 1) * each - 1);
  for (uword j = 0; j < pairs.compared.n_elem; ++j) {
    const uword other = pairs.references[j] = base * each + j % each;
    // The reference's name ends in that of the entry, if a group has several.
    pairs.names.push_back(text(sides[pairs.compared[j] / each], sign, result.names[other]));
  }
  return pairs;
}

}  // namespace

Result compare(const Result& result, Comparison type, int64_t reference) {
  const Pairs pairs = pairs_of(result, type, reference);
  const auto apply = [&](const vec& estimate) -> vec {
    const vec one = estimate(pairs.compared);
    const vec other = estimate(pairs.references);
    if (type == Comparison::kDifference) return one - other;
    return type == Comparison::kRatio ? vec(one / other) : vec(100 * (one - other) / other);
  };
  const vec estimate = result.estimate ? *result.estimate : center_of(result, Center::kSubsets);
  const vec errors = standard_errors(result);
  const vec base = estimate(pairs.references);
  const vec base_errors = errors(pairs.references);
  const uvec unknown = arma::find_nonfinite(errors(pairs.compared) + base_errors);

  Failures explained(base.n_elem, Failure::kNone);
  for (const uword j : uvec(arma::join_cols(unknown, arma::find_nonfinite(apply(estimate))))) {
    explained[j] = Failure::kRankDeficient;
  }
  const auto function = [&](const vec& values, double* out) {
    const vec found = apply(values);
    std::copy(found.begin(), found.end(), out);
  };
  Result out = transform_result(result, function, pairs.names, explained);
  out.null_value = type == Comparison::kRatio ? 1 : 0;

  const auto add = [&](NoticeKind kind, const uvec& entries, const char* before,
                       const char* after) {
    if (entries.is_empty()) return;
    out.notices.push_back({kind, text(before, list_names(out, entries), after), entries});
  };
  add(NoticeKind::kUnassessable, unknown, "There is no standard error for ",
      ", since one of the two sides has none.");
  notice_disagreement(out);
  if (type == Comparison::kDifference) return out;
  add(NoticeKind::kDenominator, arma::find(base == 0), "The denominator of ",
      " is zero, so there is no estimate. Compare by differences, or choose another reference.");
  const uvec unsafe = arma::abs(base) < kSafeDenominator * base_errors;
  add(NoticeKind::kDenominator, arma::find(unsafe && base != 0), "The denominator of ",
      " could be near zero, so neither the standard error nor the interval can be trusted. Compare "
      "by differences.");
  add(NoticeKind::kDenominator, arma::find(base < 0 && unsafe == 0), "The denominator of ",
      " is negative, so a larger ratio or lift means a lower value.");
  return out;
}

}  // namespace blb
