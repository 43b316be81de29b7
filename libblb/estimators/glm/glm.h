// Generalised linear models.
#pragma once

#include "estimators/estimator.h"
#include "estimators/glm/model.h"
#include "solvers/objective.h"

namespace blb {

// The full data's curvature, which anchored subsets take as their own.
struct GlmAnchor {
  Request request;  // that gave the Hessian, which may be a step short of the estimate
  mat hessian;
  mat inverse;
  Failures failures;  // of the kept columns

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.request, self.hessian, self.inverse, self.failures);
  }
};

// What subsets take over from the full data.
struct GlmStartingPoint {
  GlmModel model;
  WarmStart start;
  vec reference;  // a typical diagonal of the Hessian
  std::optional<GlmAnchor> anchor{};

  void validate(const Schema& schema) const;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.model, self.start, self.reference, self.anchor);
  }
};

struct GlmEstimator : Estimator {
  explicit GlmEstimator(const GlmSpec& settings = {}) : spec(settings) {}

  GlmSpec spec;
  // Without one, each subset decides its own aliasing and finds a start for itself.
  std::optional<GlmStartingPoint> starting_point;

  std::vector<std::string> entry_names(const Schema& schema) const override;
  std::unique_ptr<SubsetFit> fit_subset(const SubsetData& data) const override;
  Capabilities capabilities() const override;
  std::shared_ptr<const Pass> first_pass(bool estimating,
                                         const Shortcuts& shortcuts) const override;
  FullFit fit_full_data(const FullData& data) const override;
  uword summed_values(const Schema& schema) const override;
  uword free_coefficients(const Schema& schema) const override;
  std::optional<std::string> unless_linear() const override;
  Remedies remedies() const override;
  void validate(const Schema& schema) const override;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.spec, self.starting_point);
  }
};

}  // namespace blb
