// A GLM's deviance and its derivatives, summed over rows.
#pragma once

#include "data/pass.h"
#include "estimators/glm/model.h"
#include "solvers/objective.h"

namespace blb {

// Where Evaluation::statistics has them. The last two need a summary.
enum GlmStatistic : uint8_t {
  kDeviance,
  kPearson,
  kConstantDeviance,  // of the null model, unless that needs a fit
  kRoundedLogLikelihood,
};

// A thread's Workspace for a GLM.
struct GlmBuffers {
  Block block;
  vec weight;
  vec eta;
  vec residual;  // these four as in RowTerms
  vec score;
  vec curvature;
  vec fisher;
  mat directions;
};

// Fills the buffers' eta and row terms. `block` is in the model's basis.
void evaluate_rows(const GlmModel& model, const Block& block, const vec& parameters,
                   GlmBuffers& work);

// Turns the buffers' curvature into Curvature::kInterior.
void flatten_edge_rows(const GlmModel& model, const Block& block, GlmBuffers& work);

// A request without parameters gets the normal equations of glm()'s first least-squares step.
void add_glm_terms(const GlmModel& model, const Request& request, const Block& block,
                   const vec& weight, Totals& totals, GlmBuffers& work);
Evaluation evaluation_from(const GlmModel& model, const Request& request, Totals& totals);

// The residuals are rounding errors.
bool fits_exactly(const GlmModel& model, const Evaluation& at);

// One request, as a pass over the data.
struct GlmPass : Pass {
  GlmModel model;
  Request request;

  void add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const override;
  uword summed_values(const Schema& schema) const override {
    return model.lbfgs ? 0 : schema.columns() * schema.columns();
  }
  void validate(const Schema& schema) const override;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.model, self.request);
  }
};

// On all the data. The arguments must outlive it.
Objective objective_by_passes(const GlmModel& model, const Reducer& reduce);

}  // namespace blb
