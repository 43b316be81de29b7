#pragma once

#include "passes/source.h"
#include "run/options.h"

namespace blb {

// Of two-way clusters: whether the way that has more of them is resampled, or the other.
enum class Way : uint8_t { kMany, kFew };

// Throws unless frequency weights are whole.
void check_weights(const Schema& schema, const WeightSums& weights, bool frequencies);

// A source whose first pass has been made. It carries out the further passes of a run, here or by
// dispatch, and checks that each saw the same rows. The arguments must outlive it.
class Dataset {
 public:
  Dataset(const Source& source, SharedEstimator estimator, const Options& options, Context& context,
          Way way = Way::kMany);

  const Schema& schema() const { return shape_.schema; }
  const RowRanges& ranges() const { return shape_.ranges; }
  const UnitCounts& unit_counts() const { return first_.unit_counts; }
  int64_t rows() const { return ranges().rows(); }
  int64_t units() const { return unit_counts().units(rows()); }
  // The estimator's fit_full_data() is to do its work, as FullData::estimating says.
  bool estimating() const { return estimating_; }
  // Subsets are to be drawn by influence, if that fit gives it.
  bool by_influence() const { return by_influence_; }
  // A resample draws the observations that the rows count, and not the rows.
  bool counted() const { return counted_; }
  // How many it draws of each stratum, or of the data as one.
  vec resampled() const { return unit_counts().resampled(rows(), counted_); }
  // The law of a resample's counts.
  CountLaw law() const { return law_; }
  int64_t passes() const { return passes_; }
  // Null unless the rows are in memory.
  const Table* table() const;
  // What the estimator asked of the first pass.
  Totals& first_pass() { return first_.totals; }

  Totals reduce(std::shared_ptr<const Pass> pass);
  // An answer for each of the draw's subsets, in order. `subset_units` is their expected size,
  // which decides how many are drawn in a pass.
  std::vector<TaskResult> run(const SharedEstimator& estimator, Draw draw, double subset_units);
  // The memory that this many units take, with their values.
  double bytes_of(double count) const;
  // From now on a subset holds this many rows for each of its clusters.
  void thin_to(double rows) { unit_rows_ = rows; }

 private:
  Scan scan(const Plan& plan);
  std::vector<TaskResult> run_batch(const Plan& plan);
  std::vector<TaskResult> dispatch_batch(const Dispatcher& dispatch, const Plan& plan);
  void count_pass();

  const Source& source_;
  SharedEstimator estimator_;
  Context& context_;
  Scan first_;  // its samples, if any, are those of the first uniform subsets
  Shape shape_;
  std::optional<Numbering> numbering_;  // as in Plan
  double unit_rows_ = 1;
  int64_t passes_ = 0;
  bool swapped_ = false;  // as in Plan
  bool resampling_ = false;
  bool by_influence_;
  bool estimating_;
  bool counted_ = false;
  CountLaw law_ = CountLaw::kMultinomial;
};

}  // namespace blb
