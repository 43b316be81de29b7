#include "results/subset_checks.h"

#include "results/measures.h"
#include "results/notices.h"
#include "results/running_errors.h"

namespace blb {
namespace {

// Limits on the subsets' sandwich standard error over the full data's: for one entry, and for
// most of them at once.
constexpr double kLargestDistortion = 1.15;
constexpr double kLargestCommonDistortion = 1.1;
// With fewer units for each entry, a nonlinear fit's standard errors can be over 15% too large.
constexpr int64_t kFewestUnitsPerEntry = 20;
// Resampling from m blocks loses about 1/m of the variance.
constexpr double kFewestBlocks = 10;
// With fewer, a standard error is too rough to measure anything by.
constexpr uword kFewestResamples = 10;
// Beyond this, averaged interval ends are over 10% too close.
constexpr double kLargestSpread = 0.5;
// Where the rows were chosen by the data alone, a smaller spread shows that some were missed.
constexpr double kLargestGuidedSpread = 0.2;
// Of a standard error's square. A quantile's roughness reaches it with about 15 rows of a subset
// within a standard error, and its standard error is then some 5% off.
constexpr double kLargestRoughness = 0.03;
// A bias that is allowed in a subset's estimate, in its own standard errors.
constexpr double kLargestSubsetBias = 0.5;
// Chance exceeds this many of its standard errors once in 16,000, and this many of its variances
// once in 20.
constexpr double kChanceMargin = 4;

// 1 for each entry whose standard error varies between subsets by this share, beyond chance.
uvec disagree(const Result& result, double spread) {
  const vec noise =
      arma::square(resampling_error(result)) * static_cast<double>(result.subsets.size());
  return arma::square(subset_spread(result)) > square(spread) + kChanceMargin * noise;
}

class SubsetChecks {
 public:
  explicit SubsetChecks(const Result& result)
      : result_(result), errors_(standard_errors(result)), open_(errors_ > 0) {}

  void check_roughness() {
    ColumnMoments roughness(result_.size());
    for (const Probes& probes : result_.probes) {
      if (!probes.roughness.is_empty()) roughness.add(probes.roughness.t());
    }
    const uvec entries = take_open(roughness.mean > kLargestRoughness * arma::square(errors_));
    if (entries.is_empty()) return;
    notices_.push_back(
        {BLB_CAUSE_ROUGH,
         text("The standard error of ", list_names(result_, entries),
              " may be wrong: on subsets of b = ", result_.b,
              " the estimator is far from linear: it jumps, as a quantile does, "
              "bends sharply, or is random. Raising b helps only with a bend. Use a built-in "
              "quantile if that is all it is, or a function of rows alone."),
         entries, values_of(result_.b), BLB_REMEDY_B_OUT_OF_N});
  }

  void check_distortion() {
    const vec ratio = distortion(result_);
    const vec size = arma::log(ratio);
    const uvec known = arma::find(open_ && ratio >= 0);
    if (known.is_empty()) return;
    const double limit = std::log(kLargestCommonDistortion);
    const bool general =
        2 * std::max(arma::accu(size(known) > limit), arma::accu(size(known) < -limit)) >
        known.n_elem;
    const uvec flagged =
        general ? uvec(ratio >= 0) : uvec(arma::abs(size) > std::log(kLargestDistortion));
    const vec shown = arma::round(100 * ratio(arma::find(open_ && flagged))) / 100;
    if (shown.is_empty()) return;
    add(flagged, BLB_CAUSE_DISTORTION,
        text("the subsets give ", shown.min(),
             shown.max() > shown.min() ? text(" to ", shown.max()) : "",
             " times the sandwich standard error of the full data"),
        {shown.min(), shown.max()});
  }

  void check_size() {
    const auto entries = static_cast<int64_t>(result_.size());
    if (result_.b >= kFewestUnitsPerEntry * entries) return;
    add(open_, BLB_CAUSE_MANY_ENTRIES,
        text("that is fewer than ", kFewestUnitsPerEntry, " for each of the ", entries,
             " values estimated"),
        values_of(entries));
  }

  void check_blocks(double block) {
    if (block <= 1 || static_cast<double>(result_.b) >= kFewestBlocks * block) return;
    add(open_, BLB_CAUSE_FEW_BLOCKS, text("a subset holds fewer than ", kFewestBlocks, " blocks"),
        {block});
  }

  void check_spread() {
    if (result_.whole() || result_.largest_r() == 1) return;
    const bool guided = !result_.probes.empty() && !result_.probes.front().roughness.is_empty();
    add(disagree(result_, guided ? kLargestGuidedSpread : kLargestSpread),
        BLB_CAUSE_SUBSETS_DISAGREE,
        "the subsets' standard errors disagree widely, as when a few rows dominate");
  }

  // A subset's estimate should differ from the full one by chance, not by a large bias.
  void check_location(double copies) {
    if (result_.whole() || !result_.estimate || result_.resamples() < kFewestResamples) return;
    const ColumnMoments own(subset_estimates(result_));
    const double scale =
        std::sqrt(copies * static_cast<double>(result_.units) / static_cast<double>(result_.b));
    const vec allowed =
        scale * errors_ % (kLargestSubsetBias + kChanceMargin / arma::sqrt(own.count));
    add(arma::abs(own.means() - *result_.estimate) > allowed, BLB_CAUSE_SUBSETS_FAR,
        text("the subsets' estimates lie far from the full-data estimate",
             result_.row_variance.is_empty() ? " (check it, if you gave it)" : ""));
  }

  std::vector<Notice> take() { return std::move(notices_); }

 private:
  // Each entry is flagged once, for the first reason found.
  uvec take_open(const uvec& flagged) {
    uvec entries = arma::find(open_ && flagged);
    open_(entries).zeros();
    return entries;
  }

  void add(const uvec& flagged, blb_cause code, const std::string& reason,
           std::vector<double> values = {}) {
    const uvec entries = take_open(flagged);
    if (entries.is_empty()) return;
    values.insert(values.begin(), static_cast<double>(result_.b));
    notices_.push_back({code,
                        text("b = ", result_.b, " is too small to trust the standard error of ",
                             list_names(result_, entries), ": ", reason, ". Raise b",
                             could_use_influence(result_) ? ", or use influence sampling." : "."),
                        entries, std::move(values)});
  }

  const Result& result_;
  vec errors_;
  uvec open_;  // 1 for the entries that have a standard error, and no notice so far
  std::vector<Notice> notices_;
};

}  // namespace

std::vector<Notice> check_subset_size(const Result& result, double block, double copies) {
  if (result.b == result.units) return {};
  SubsetChecks checks(result);
  checks.check_distortion();
  checks.check_size();
  checks.check_blocks(block);
  checks.check_roughness();
  checks.check_spread();
  checks.check_location(copies);
  return checks.take();
}

void notice_disagreement(Result& result) {
  SubsetChecks checks(result);
  checks.check_spread();
  for (Notice& notice : checks.take()) result.notices.push_back(std::move(notice));
}

bool subsets_disagree(const Result& result) {
  const auto is_coarse = [](const Notice& notice) { return notice.kind() == BLB_NOTICE_COARSE; };
  return !result.pooled() && arma::any(disagree(result, kSpreadWorthScreening)) &&
         std::none_of(result.notices.begin(), result.notices.end(), is_coarse);
}

}  // namespace blb
