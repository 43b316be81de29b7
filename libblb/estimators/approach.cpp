#include "estimators/approach.h"

#include "estimators/family.h"

namespace blb {
namespace {

// Of one decrement to that before. Past this, Newton's steps are the cheaper way.
constexpr double kSlowestApproach = 0.03;

}  // namespace

bool has_dear_hessian(const Basis& basis) { return basis.dense >= kDearHessianColumns; }

GlmStart start_from(const GlmModel& model, const Solution& solution, const Verdict& verdict) {
  const bool useful = !model.wide && !is_linear(model.spec) && has_dear_hessian(model.basis) &&
                      !any_failed(verdict.failures);
  return {solution.theta, useful ? verdict.factor.inverse() : mat()};
}

Approach approach(const Objective& objective, const GlmStart& start, double observations,
                  double goal) {
  Approach reached{start.theta};
  if (start.inverse.is_empty()) return reached;
  vec theta = start.theta;
  double first = kNaN;
  for (double previous = kNaN;;) {
    const Evaluation at = objective(Request::gradient_at(theta));
    const vec step = start.inverse * at.gradient;
    const double decrement = arma::dot(at.gradient, step);
    // Estimates and Hessians from m rows both err by p / m in square, so the one tells the other.
    const double ratio = decrement / (std::isnan(first) ? at.dispersion * observations : previous);
    if (!(ratio >= 0 && ratio <= kSlowestApproach)) return reached;
    if (std::isnan(first)) first = decrement;
    reached.theta = theta;
    theta += step;
    if (decrement * ratio <= goal * at.dispersion) return {theta, true, first};
    previous = decrement;
  }
}

}  // namespace blb
