#include "solvers/diagnosis.h"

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
  const bool newly_lost = std::any_of(
      lost.begin(), lost.end(), [&](uword j) { return diagnosis.failures[j] == Failure::kNone; });
  if (newly_lost && interior) {
    const Cholesky gram(objective({solution.parameters, Curvature::kGram}).hessian,
                        variables.least_diagonal);
    mark(arma::intersect(lost, variables.undetermined(gram)), Failure::kRankDeficient);
  }
  mark(lost, interior ? Failure::kSeparated : Failure::kRankDeficient);
  return diagnosis;
}

void mark_undetermined(const Basis& basis, const Cholesky& hessian, Failures& failures) {
  if (hessian.indefinite()) return;
  for (const uword j : basis.undetermined(hessian)) {
    if (failures[j] == Failure::kNone) failures[j] = Failure::kRankDeficient;
  }
}

Diagnosis diagnose_by_diagonal(const Solution& solution, bool can_separate) {
  // A column's curvature falls to this share once its rows' fitted values are as near an edge.
  constexpr double kVanishedCurvature = 1e-4;
  Failures failures(solution.parameters.n_elem, Failure::kUnconverged);
  for (uword j = 0; solution.converged && j < failures.size(); ++j) {
    const double curvature = solution.last.hessian[j];
    const bool vanished = can_separate && curvature < kVanishedCurvature * solution.reference[j];
    failures[j] = curvature == 0 ? Failure::kRankDeficient
                  : vanished     ? Failure::kSeparated
                                 : Failure::kNone;
  }
  return {failures, {}};
}

}  // namespace blb
