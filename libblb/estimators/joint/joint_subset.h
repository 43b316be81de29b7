// Each of several statistics on one subset: from its rows, or from its clusters' sums.
#pragma once

#include "estimation/cluster_sums.h"
#include "estimation/estimator.h"
#include "estimators/joint/reading.h"

namespace blb {

struct JointPart {
  Reading reading;
  SharedEstimator statistic;
  // What it gives of each column, or of each pair: its own name, or its quantiles'.
  std::vector<std::string> measures;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.reading, self.statistic, self.measures);
  }
};

std::unique_ptr<SubsetFit> fit_jointly(const std::vector<JointPart>& statistics,
                                       const SubsetData& data);

// One part's terms after another's.
struct JointTerms : ClusterTerms {
  struct Part {
    Reading reading;
    uword entries = 0;
    std::shared_ptr<const ClusterTerms> terms;

    template <class Self, class Archive>
    static void fields(Self& self, Archive& archive) {
      archive(self.reading, self.entries, self.terms);
    }
  };

  Schema table;
  std::vector<Part> parts;

  uword width() const override;
  vec binned_weights(uword scores) const override;
  void add(const Block& block, const RowTargets& targets, Totals* overall,
           Workspace& work) const override;
  std::unique_ptr<SubsetFit> fit_subset(const SubsetData& data,
                                        const SummedSubset& summed) const override;
  void validate(const Schema& schema) const override;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.table, self.parts);
  }
};

}  // namespace blb
