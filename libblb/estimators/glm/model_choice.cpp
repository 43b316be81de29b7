#include "estimators/glm/model_choice.h"

#include "columns/rank.h"
#include "estimators/glm/family.h"

namespace blb {
namespace {

GlmModel describe(const GlmSpec& spec, const Schema& schema, const GlmSums& sums) {
  GlmModel model;
  model.spec = spec;
  model.lbfgs = uses_lbfgs(spec, schema);
  model.fractional = sums.fractional;
  model.observations = sums.observations;
  model.mean = sums.response / sums.weight;
  // Tiny weights or rates shrink the bootstrap's standard errors below the model's own.
  model.scale = is_bounded(spec) ? std::min(1.0, sums.weight / sums.observations) *
                                       (model.mean > 0 ? std::min(1.0, model.mean) : 1)
                                 : sums.response_squares / sums.observations;
  return model;
}

}  // namespace

ModelChoice choose_model(const GlmSpec& spec, const Schema& schema, const GlmSums& sums,
                         const Reducer& reduce, const Shortcuts& shortcuts) {
  GlmModel model = describe(spec, schema, sums);
  vec ridge = filled(schema.columns(), spec.ridge);
  if (schema.intercept) ridge[*schema.intercept] = 0;
  ColumnRank rank = model.lbfgs
                        ? ColumnRank{nonzero_columns(schema, ridge + sums.gram), {}}
                        : find_rank(schema, sums.gram, ridge, sums.observations, reduce, shortcuts);
  model.basis = std::move(rank.basis);
  return {std::move(model), std::move(rank.collinear)};
}

}  // namespace blb
