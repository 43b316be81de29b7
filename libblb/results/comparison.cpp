#include "results/comparison.h"

#include <array>

#include "results/intervals.h"
#include "results/measures.h"
#include "results/notices.h"
#include "results/subset_checks.h"
#include "results/user_functions.h"
#include "support/numeric.h"

namespace blb {
namespace {

// A denominator this many standard errors from zero changes its sign in one resample of 30,000.
constexpr double kSafeDenominator = 4;

// An entry that has no estimate or no standard error is left for the caller to explain.
Result compared(const Result& result, const Pairs& pairs, Comparison type, const uvec& unknown) {
  const auto function = [&](const vec& values, double* out) {
    for (uword j = 0; j < pairs.compared.n_elem; ++j) {
      const double one = values[pairs.compared[j]];
      const double other = values[pairs.references[j]];
      out[j] = type == Comparison::kDifference ? one - other
               : type == Comparison::kRatio    ? one / other
                                               : 100 * (one - other) / other;
    }
  };
  Failures explained(pairs.compared.n_elem, Failure::kNone);
  for (const uword j : unknown) explained[j] = Failure::kRankDeficient;
  return transform_result(result, function, pairs.names, explained);
}

}  // namespace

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

Result compare(const Result& result, Comparison type, const Pairs& pairs) {
  const vec estimate = result.estimate ? *result.estimate : center_of(result, Center::kSubsets);
  const vec errors = standard_errors(result);
  const vec base = estimate(pairs.references);
  const vec base_errors = errors(pairs.references);
  const uvec unknown = arma::find_nonfinite(errors(pairs.compared) + base_errors);

  Result out = compared(result, pairs, Comparison::kDifference, unknown);
  // A ratio is skewed, so its own z value would depend on which side is the reference.
  const mat tests = result.estimate ? z_tests(out) : mat();
  if (type != Comparison::kDifference) {
    out = compared(result, pairs, type, arma::join_cols(unknown, arma::find(base == 0)));
  }
  out.tests = tests;

  const auto add = [&](blb_cause code, const uvec& entries, const char* before, const char* after) {
    if (entries.is_empty()) return;
    out.notices.push_back({code, text(before, list_names(out, entries), after), entries});
  };
  add(BLB_CAUSE_UNASSESSED_SIDE, unknown, "There is no standard error for ",
      ", since one of the two sides has none.");
  const auto doubt = [&](blb_cause code, const uvec& flagged, const char* cause) {
    if (type == Comparison::kDifference) return;
    add(code, arma::find(flagged), "The denominator of ", cause);
  };
  const uvec unsafe = arma::abs(base) < kSafeDenominator * base_errors;
  doubt(BLB_CAUSE_ZERO_DENOMINATOR, base == 0,
        " is zero, so there is no estimate. Compare by differences, or choose another reference.");
  doubt(BLB_CAUSE_SMALL_DENOMINATOR, unsafe && base != 0,
        " could be near zero, so neither the standard error nor the interval can be trusted. "
        "Compare by differences.");
  doubt(BLB_CAUSE_NEGATIVE_DENOMINATOR, base < 0 && unsafe == 0,
        " is negative, so a larger ratio or lift means a lower value.");
  notice_disagreement(out);
  notice_noise(out);
  return out;
}

}  // namespace blb
