#include "solvers/warm_start.h"

#include "estimators/glm/family.h"

namespace blb {
namespace {

// Of one decrement to that before. Past this, Newton's steps are the cheaper way.
constexpr double kSlowestApproach = 0.03;

}  // namespace

bool has_costly_hessian(const Basis& basis) { return basis.dense >= kCostlyHessianColumns; }

WarmStart start_from(const GlmModel& model, const Solution& solution, const Diagnosis& diagnosis) {
  const bool useful = !model.lbfgs && !is_linear(model.spec) && has_costly_hessian(model.basis) &&
                      !any_failed(diagnosis.failures);
  return {solution.parameters, useful ? diagnosis.factor.inverse() : mat()};
}

Approach approach(const Objective& objective, const WarmStart& start, double observations,
                  double goal) {
  Approach reached{start.parameters};
  if (start.inverse.is_empty()) return reached;
  vec parameters = start.parameters;
  double first = kNaN;
  for (double previous = kNaN;;) {
    const Evaluation at = objective(Request::gradient_at(parameters));
    const vec step = start.inverse * at.gradient;
    const double decrement = arma::dot(at.gradient, step);
    // Estimates and Hessians from m rows both err by p / m in square, so the one tells the other.
    const double ratio = decrement / (std::isnan(first) ? at.dispersion * observations : previous);
    if (!(ratio >= 0 && ratio <= kSlowestApproach)) return reached;
    if (std::isnan(first)) first = decrement;
    reached.parameters = parameters;
    parameters += step;
    if (decrement * ratio <= goal * at.dispersion) return {parameters, true, first};
    previous = decrement;
  }
}

}  // namespace blb
