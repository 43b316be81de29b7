#include "results/user_functions.h"

#include "results/intervals.h"
#include "results/measures.h"
#include "results/notices.h"
#include "results/running_errors.h"
#include "support/written.h"

namespace blb {
namespace {

// Of an entry: far above rounding, yet short enough to stay where the function is defined.
constexpr double kProbeStep = 1e-3;

class Transformer {
 public:
  Transformer(const Result& source, const Transform& function, uword size)
      : source_(source), function_(function), size_(size) {}

  vec operator()(const vec& estimate) const {
    vec value(size_);
    require_written("the function", value.memptr(), size_,
                    [&](double* out) { function_(estimate, out); });
    value(arma::find_nonfinite(value)).fill(kNaN);
    return value;
  }

  // Deviations are placed around the full estimate, where the function's slope is the right one.
  SubsetResult subset(const SubsetResult& from) const {
    const vec& center = source_.estimate ? *source_.estimate : from.estimate;
    const vec at_center = (*this)(center);
    SubsetResult to;
    to.rows = from.rows;
    to.capped = from.capped;
    to.controls = from.controls;
    to.estimate = (*this)(from.estimate);
    to.deviations.set_size(from.deviations.n_rows, size_);
    to.failures.zeros(size_, kFailureCauses);
    for (uword k = 0; k < from.deviations.n_rows; ++k) {
      const vec deviation = (*this)(center + from.deviations.row(k).t()) - at_center;
      to.deviations.row(k) = deviation.t();
      for (const uword j : uvec(arma::find_nonfinite(deviation))) {
        ++to.failures(j, cause_column(Failure::kNotFinite));
      }
    }
    return to;
  }

  // The values that move when one of `entries` does.
  uvec dependents(const uvec& entries) const {
    if (entries.is_empty()) return {};
    vec center = source_.estimate ? *source_.estimate : center_of(source_, Center::kSubsets);
    const vec before = (*this)(center);
    uvec moved(size_, arma::fill::zeros);
    for (const uword j : entries) {
      const double kept = center[j];
      center[j] += kProbeStep * (std::abs(kept) + kProbeStep);
      moved += (*this)(center) != before;
      center[j] = kept;
    }
    moved(arma::find_nonfinite(before)).zeros();
    return arma::find(moved);
  }

 private:
  const Result& source_;
  const Transform& function_;
  uword size_;
};

}  // namespace

vec average_quality(const Result& result, Center center, const QualityMeasure& measure,
                    uword size) {
  vec sum(size, arma::fill::zeros);
  const auto add = [&](mat estimates, const vec& middle) {
    estimates.each_row() += result.assessed(middle).t();
    vec quality(size);
    require_written("the quality measure", quality.memptr(), size,
                    [&](double* out) { measure(estimates, middle, out); });
    sum += quality;
  };
  if (result.largest_r() == 1) {
    add(all_deviations(result), center_of(result, center));
    return sum;
  }
  for (const SubsetResult& subset : result.subsets) {
    add(subset.deviations, center == Center::kFull ? result.full_estimate() : subset.estimate);
  }
  return sum / static_cast<double>(result.subsets.size());
}

Result transform_result(const Result& result, const Transform& function,
                        std::vector<std::string> names, const Failures& failures) {
  const Transformer apply(result, function, names.size());
  Result out = result;
  out.names = std::move(names);
  out.summary.reset();
  out.effects.clear();
  out.reports.clear();
  out.cluster_scores.reset();
  out.probes.clear();
  out.groups.clear();
  out.tests.reset();
  out.row_variance.reset();
  out.notices.clear();
  if (!result.noise.is_empty()) {
    out.noise = filled(out.size(), ColumnMoments(result.noise).mean[0]);
  }
  if (result.estimate) out.estimate = apply(*result.estimate);
  // Which entries a function draws on is not known, so its tails are taken to be like theirs.
  const vec units = filled(out.size(), 1 / arma::mean(tail_errors(result)));
  for (SubsetResult& subset : out.subsets) {
    subset = apply.subset(subset);
    subset.effective_units = units;
  }

  apply_failure_policy(
      out, failures, {},
      "The function was not finite there: use one that is defined around the estimate.");
  out.withheld = arma::unique(arma::join_cols(out.withheld, apply.dependents(result.withheld)));
  notice_degenerate_errors(out);
  for (const Notice& notice : result.notices) {
    const uvec entries = apply.dependents(notice.entries);
    if (notice.entries.is_empty()) {
      out.notices.push_back(notice);
    } else if (!entries.is_empty() && notice.kind() != BLB_NOTICE_ZERO_WIDTH) {
      Notice& own = out.notices.emplace_back(notice);
      own.text = text("This affects ", list_names(out, entries), ". ", notice.text);
      own.entries = entries;
      // A function of the estimate has no such intervals.
      if (own.remedy == BLB_REMEDY_STUDENTIZE || own.remedy >= BLB_REMEDY_WILD)
        own.remedy = BLB_REMEDY_NONE;
    }
  }
  return out;
}

}  // namespace blb
