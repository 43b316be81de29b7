#pragma once

#include "estimation/full_fit.h"
#include "estimators/glm/first_pass.h"
#include "estimators/glm/model.h"
#include "estimators/glm/starting_point.h"
#include "solvers/diagnosis.h"

namespace blb {

// A row's scores are one number times its columns, so its importance needs no matrix of them.
struct GlmInfluence : Influence {
  GlmModel model;
  vec parameters;
  mat inverse;  // of the Hessian
  // The x' inverse x from which a row counts as outlying, under links that have such rows.
  std::optional<double> outlying_variance;

  mat of(const Block& raw, Workspace& work) const override;
  // In the model's basis.
  mat scores(const Block& raw, Workspace& work) const override;
  mat of_scores(mat scores) const override {
    return model.basis.scatter(model.basis.coefficients(inverse * scores));
  }
  uword score_count(uword /*entries*/) const override { return model.basis.size(); }
  bool weighs_contrasts() const override { return true; }  // by leverage
  ImportanceScale importance_scale(int64_t b, uword rank) const override;
  // The larger of the default and the row's leverage. An outlying row that is fitted well has
  // neither, yet it stops the resamples that move its way, so it counts by x' inverse x.
  vec importance(const Block& raw, const vec& variance, Workspace& work) const override;
  void validate(const Schema& schema, uword entries) const override;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.model, self.parameters, self.inverse, self.outlying_variance);
  }
};

// Sets the influence and its sums, from a solution that has a summary.
void add_influence(const GlmModel& model, const GlmSums& sums, const Solution& solution,
                   const GlmRoot& root, Assessment& found);

// Returns x' inverse x for each row, the variance of its linear predictor, and leaves in
// `directions` (rows x kept columns) how the coefficients move for a unit of each row's score.
vec influence_directions(const Basis& basis, const Block& block, const mat& inverse,
                         mat& directions);

}  // namespace blb
