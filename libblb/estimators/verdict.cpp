#include "estimators/verdict.h"

#include "estimators/family.h"

namespace blb {

Variables Variables::of(const Basis& basis) {
  return {basis.size(), [&basis](const Cholesky& hessian) { return basis.undetermined(hessian); },
          filled(basis.size(), 0)};
}

Verdict judge(const Variables& variables, const Objective& objective, const Solution& solution,
              const Failures& known) {
  Verdict verdict{known, {}};
  verdict.failures.resize(variables.coefficients, Failure::kNone);
  const auto mark = [&](const uvec& entries, Failure cause) {
    for (const uword j : entries) {
      if (verdict.failures[j] == Failure::kNone) verdict.failures[j] = cause;
    }
  };
  const bool interior = solution.last.curvature == Curvature::kInterior;
  if (solution.converged) {
    verdict.factor =
        interior ? Cholesky(solution.last.hessian, solution.reference) : solution.factor;
  }
  if (!solution.converged || verdict.factor.indefinite()) {
    mark(index_range(0, variables.coefficients), Failure::kUnconverged);
    return verdict;
  }
  const uvec lost = variables.undetermined(verdict.factor);
  const bool news = std::any_of(lost.begin(), lost.end(),
                                [&](uword j) { return verdict.failures[j] == Failure::kNone; });
  if (news && interior) {
    const Cholesky design(objective({solution.theta, Curvature::kDesign}).hessian,
                          variables.least_diagonal);
    mark(arma::intersect(lost, variables.undetermined(design)), Failure::kRankDeficient);
  }
  mark(lost, interior ? Failure::kSeparated : Failure::kRankDeficient);
  return verdict;
}

bool fits_exactly(const GlmModel& model, const Evaluation& at) {
  if (model.spec.ridge > 0) return false;
  return is_bounded(model.spec) ? at.pearson <= 1e-14 * model.scale * model.observations
                                : at.pearson <= 1e-26 * at.magnitude;
}

}  // namespace blb
