// Rows that are clustered in two ways, as by firm and by year, have the variance V1 + V2 - V12:
// that under each way, less that under their cells (Cameron, Gelbach and Miller 2011, Journal of
// Business and Economic Statistics 29). No resampling gives it, so that of one way is recoloured.
#pragma once

#include "data/pass.h"
#include "influence/influence.h"
#include "results/result.h"

namespace blb {

// Sums of `width` scores in the clusters of each way, and in their cells.
struct TwoWaySums {
  uword width = 0;
  // If not 0, the cells are added up in this many buckets, with random signs. That leaves V12
  // unbiased, with a relative error under sqrt(2 / buckets) (Alon, Matias and Szegedy 1999).
  uword buckets = 0;

  TwoWaySums() = default;
  TwoWaySums(uword scores, int64_t rows);
  // `scores` has a row for each of the block's.
  void add(const Block& block, const mat& scores, Totals& totals) const;
  // 0 is the way that is resampled, 1 the other, and 2 the cells.
  LabelSums& of(size_t way, Totals& totals) const {
    return totals.label_sums(way, LabelSums(width));
  }

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.width, self.buckets);
  }
};

struct TwoWayPass : Pass {
  std::shared_ptr<const Influence> influence;
  uword entries = 0;
  uword clusters = 0;
  TwoWaySums sums;

  void add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const override {
    sums.add(scanned.block, influence->scores_or_influence(scanned.block, work), totals);
  }
  uword summed_values(const Schema& /*schema*/) const override {
    return 2 * (clusters + sums.buckets) * (sums.width + 1);
  }
  void validate(const Schema& schema) const override;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.influence, self.entries, self.clusters, self.sums);
  }
};

struct TwoWayVariances {
  std::array<mat, 3> of;  // as TwoWaySums numbers them
  vec effective;          // as in notice_few_clusters(), for the way that has fewer

  // `map` turns scores into influence.
  TwoWayVariances(const TwoWaySums& sums, Totals& totals, const mat& map);
  // For an influence that is known up to scale, given the result for the way with more clusters.
  // `other()` gives that for the other way.
  void scale_to(const Result& result, const std::function<Result()>& other);
};

// Turns a result for the way with more clusters, which has no notice of few, into that for both.
// `sizes` has the rows of the other way's clusters.
void make_two_way(const TwoWayVariances& variances, const vec& sizes, Result& result);

}  // namespace blb
