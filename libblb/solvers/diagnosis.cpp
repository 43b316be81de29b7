#include "solvers/diagnosis.h"

#include "estimators/glm/family.h"

namespace blb {

Variables Variables::of(const Basis& basis) {
  return {basis.size(), [&basis](const Cholesky& hessian) { return basis.undetermined(hessian); },
          filled(basis.size(), 0)};
}

Diagnosis diagnose(const Variables& variables, const Objective& objective, const Solution& solution,
                   const Failures& known) {
  Diagnosis diagnosis{known, {}};
  diagnosis.failures.resize(variables.coefficients, Failure::kNone);
  const auto mark = [&](const uvec& entries, Failure cause) {
    for (const uword j : entries) {
      if (diagnosis.failures[j] == Failure::kNone) diagnosis.failures[j] = cause;
    }
  };
  const bool interior = solution.last.curvature == Curvature::kInterior;
  if (solution.converged) {
    diagnosis.factor =
        interior ? Cholesky(solution.last.hessian, solution.reference) : solution.factor;
  }
  if (!solution.converged || diagnosis.factor.indefinite()) {
    mark(index_range(0, variables.coefficients), Failure::kUnconverged);
    return diagnosis;
  }
  const uvec lost = variables.undetermined(diagnosis.factor);
  const bool news = std::any_of(lost.begin(), lost.end(),
                                [&](uword j) { return diagnosis.failures[j] == Failure::kNone; });
  if (news && interior) {
    const Cholesky design(objective({solution.parameters, Curvature::kGram}).hessian,
                          variables.least_diagonal);
    mark(arma::intersect(lost, variables.undetermined(design)), Failure::kRankDeficient);
  }
  mark(lost, interior ? Failure::kSeparated : Failure::kRankDeficient);
  return diagnosis;
}

bool fits_exactly(const GlmModel& model, const Evaluation& at) {
  if (model.spec.ridge > 0) return false;
  return is_bounded(model.spec) ? at.pearson <= 1e-14 * model.scale * model.observations
                                : at.pearson <= 1e-26 * at.magnitude;
}

}  // namespace blb
