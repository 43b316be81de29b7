// What stands in for the influence of an estimator that is known only by its values.
#pragma once

#include "estimators/callback/given_influence.h"
#include "estimators/callback/rare_classes.h"

namespace blb {

struct GuidedInfluence : Influence {
  GuideChoice choice;
  // The measurements: every number, and then an indicator for each label that has two classes.
  uvec binary;
  std::vector<int64_t> indicated;
  vec mean;
  vec scale;      // one over the standard deviation, or 0
  mat precision;  // the inverse of their correlations; empty if there are too many

  // Importance is a probability in subsets of this size, or 0 where it is not above the usual one.
  double usual_b = 1;
  double usual = 1;
  vec by_distance;  // for each bin
  RareClasses classes;
  GivenInfluence given;  // may have no columns

  // Ones, and then the given columns or else the measurements, so that their sums show a cluster
  // that is large or unusual.
  mat of(const Block& block, Workspace& work) const override;
  Fidelity fidelity() const override { return Fidelity::kProxy; }
  bool matchable() const override { return !given.extras.is_empty(); }
  uword score_count(uword /*entries*/) const override;
  vec importance(const Block& block, const vec& variance, Workspace& work) const override;
  ImportanceScale importance_scale(int64_t b, uword rank) const override;
  void validate(const Schema& schema, uword entries) const override;

  // Centred and scaled, with 0 for one that is missing.
  mat measurements(const mat& numbers, const Block& block) const;
  // How far out each row lies, on a logarithmic scale.
  uvec distance_bins(const mat& numbers, const Block& block) const;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.choice, self.binary, self.indicated, self.mean, self.scale, self.precision,
            self.usual_b, self.usual, self.by_distance, self.classes, self.given);
  }
};

// Adds up the measurements' squares or products and the cells, or else the rows in each bin.
struct GuidePass : Pass {
  GuidedInfluence guides;
  bool binning = false;

  void add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const override;
  void validate(const Schema& schema) const override { guides.validate(schema, 0); }

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.guides, self.binning);
  }
};

// After a TallyPass as the first pass. It takes up to two more.
std::shared_ptr<const Influence> guided_influence(const FullData& data,
                                                  const GivenInfluence& given);

}  // namespace blb
