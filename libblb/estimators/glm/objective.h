// A GLM's deviance and its derivatives, summed over rows.
#pragma once

#include <functional>

#include "data/pass.h"
#include "data/totals.h"
#include "estimators/glm/model.h"

namespace blb {

enum class Curvature : uint8_t {
  kNone,
  kObserved,
  kExpected,
  kInterior,  // observed, without the rows that are fitted to the edge of their range
  kGram,      // X'X, whatever the fit
  kDiagonal   // of the expected
};

struct Request {
  // If empty, the gradient is the right-hand side of glm()'s first least-squares step.
  vec parameters;
  Curvature curvature = Curvature::kNone;
  bool summary = false;
  bool deviance = true;  // if not, the objective is NaN

  static Request gradient_at(vec parameters) {
    return {std::move(parameters), Curvature::kNone, false, false};
  }

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.parameters, self.curvature, self.summary, self.deviance);
  }
};

// `gradient` is minus half that of the objective, and `hessian` half of its Hessian.
struct Evaluation {
  double objective = kNaN;  // deviance and penalty; NaN where a mean is out of range
  double deviance = kNaN;
  double pearson = kNaN;
  double dispersion = kNaN;  // the change in the objective that one standard error makes
  double magnitude = kNaN;   // the objective's terms before they cancel
  vec gradient;
  Curvature curvature = Curvature::kNone;
  mat hessian;

  // With a summary.
  bool summary = false;
  mat meat;
  double constant_deviance = kNaN;  // of the null model, unless that needs a fit
  double rounded_log_likelihood = kNaN;

  bool finite() const { return std::isfinite(objective) && gradient.is_finite(); }
};

using Objective = std::function<Evaluation(const Request&)>;

// Fills the workspace's eta and row terms. `block` is in the model's basis.
void evaluate_rows(const GlmModel& model, const Block& block, const vec& parameters,
                   Workspace& work);

void add_glm_terms(const GlmModel& model, const Request& request, const Block& block,
                   const vec& weight, Totals& totals, Workspace& work);
Evaluation evaluation_from(const GlmModel& model, const Request& request, Totals& totals);

// One request, as a pass over the data.
struct GlmPass {
  GlmModel model;
  Request request;

  void add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const {
    add_glm_terms(model, request, model.basis.apply(scanned.block, work.block),
                  scanned.block.weight, totals, work);
  }

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.model, self.request);
  }
};

}  // namespace blb
