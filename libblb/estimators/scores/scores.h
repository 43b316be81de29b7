// How well each column after the first predicts that one, which is 1 for a positive and 0
// otherwise.
#pragma once

#include "estimators/estimator.h"
#include "estimators/scores/score.h"

namespace blb {

struct ScoreEstimator : Estimator {
  explicit ScoreEstimator(Score which = Score::kAuc) : score(which) {}

  Score score;

  std::vector<std::string> entry_names(const Schema& schema) const override;
  std::unique_ptr<SubsetFit> fit_subset(const SubsetData& data) const override;
  Capabilities capabilities() const override;
  std::shared_ptr<const Pass> first_pass(bool estimating,
                                         const Shortcuts& shortcuts) const override;
  FullFit fit_full_data(const FullData& data) const override;
  uword gathered_values(const Schema& schema) const override {
    return is_ranking(score) ? 2 * (schema.columns() - 1) : 0;
  }
  Remedies remedies() const override;
  void validate(const Schema& /*schema*/) const override { require_intact(score <= Score::kF1); }

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.score);
  }
};

}  // namespace blb
