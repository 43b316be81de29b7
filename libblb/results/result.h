#pragma once

#include <optional>
#include <string>
#include <vector>

#include "results/model_summary.h"
#include "results/notice.h"
#include "results/probes.h"
#include "results/subset_result.h"
#include "sampling/method.h"
#include "solvers/solver.h"
#include "support/archive.h"
#include "support/monitor.h"

namespace blb {

// Of an absorbed factor's levels.
struct Effects {
  vec values;
  vec links;  // as in Connections
  // These two are empty in a result from before they were kept.
  mat slopes;     // coefficients x levels: how far the effects fall as each coefficient rises
  vec variances;  // at given coefficients. Those of a row's levels add up.

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.values, self.links);
    if (archive.version() >= 9) archive(self.slopes, self.variances);
  }
};

// A table of figures that are particular to an estimator.
struct Report {
  int32_t kind = 0;  // a blb_report, which says what the columns are
  std::vector<std::string> names;
  mat values;  // a row for each name

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.kind, self.names, self.values);
  }
};

// A regression's equations at its estimate, summed in each cluster: all that the wild bootstrap
// needs. They are in parameters of their own. The last four members have a column for each cluster.
struct ClusterScores {
  mat entries;           // from those parameters; NaN for an aliased one
  bool partial = false;  // absorbed effects cross the clusters, and what they pass on is not known
  mat scores;
  mat jacobians;
  // Such effects take left' right from the scores of one cluster, for the residuals of another.
  // `left` has a block for each parameter, and `right` one for each and then the residuals'.
  mat left;
  mat right;

  ClusterScores() = default;
  ClusterScores(mat to_entries, uword clusters)
      : entries(std::move(to_entries)),
        scores(entries.n_cols, clusters),
        jacobians(entries.n_cols * entries.n_cols, clusters) {}

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.entries, self.partial, self.scores, self.jacobians, self.left, self.right);
  }
};

// What a run found. Standard errors and intervals are worked out from it on demand.
struct Result {
  std::vector<std::string> names;
  int64_t rows = 0;
  int64_t units = 0;
  int64_t strata = 0;
  int64_t b = 0;
  int64_t passes = 0;
  uint64_t seed = 0;
  Sampling sampling = Sampling::kUniform;
  Method method = Method::kBlb;
  Solver solver = Solver::kAuto;
  std::optional<vec> estimate;
  std::optional<ModelSummary> summary;
  vec row_variance;  // of the full data, as in Asymptotics; or empty
  SubsetResults subsets;
  uvec withheld;  // the entries that get no standard error
  std::vector<Notice> notices;
  bool discrete = false;  // as in Traits
  std::vector<Effects> effects;
  std::vector<std::string> groups;  // if any, the entries are those of one after another
  mat tests;  // of a comparison, as z_tests() gives them for its differences; else empty
  vec noise;  // the standard errors' Monte Carlo error, if the resamples do not show it; else empty

  std::vector<Report> reports;
  std::optional<ClusterScores> cluster_scores;
  Timings timings;  // these three are not stored
  std::vector<Probes> probes;
  bool knows_influence = false;

  uword size() const { return names.size(); }
  uword resamples() const;
  uword largest_r() const;
  // Every subset is the whole data, so they differ only by Monte Carlo error.
  bool whole() const { return method != Method::kBlb || b == units; }
  // The resamples are summarised together, not subset by subset.
  bool pooled() const { return whole() || discrete || largest_r() == 1; }
  bool studentized() const { return !subsets.front().studentized.is_empty(); }
  // Throws if the estimate was skipped.
  const vec& full_estimate() const;
  // `values`, one for each entry, with NaN for those withheld.
  vec assessed(vec values) const;

  // Any change here, or in a member's fields, needs a new format version and a migration.
  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.names, self.rows, self.units, self.strata, self.b, self.passes, self.seed,
            self.sampling, self.method, self.solver, self.estimate, self.summary, self.row_variance,
            self.subsets, self.withheld, self.notices);
    if (archive.version() >= 2) archive(self.discrete);
    if (archive.version() >= 3) archive(self.effects);
    if (archive.version() >= 4) archive(self.groups, self.tests);
    if (archive.version() >= 6) archive(self.noise);
    if (archive.version() >= 8) archive(self.reports);
    if (archive.version() >= 9) archive(self.cluster_scores);
  }
};

Bytes store_result(const Result& result);
Result load_result(const uint8_t* bytes, size_t size);

}  // namespace blb
