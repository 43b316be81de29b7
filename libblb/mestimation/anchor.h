// A subset's own root lies many standard errors from the full data's, and its Jacobian is noisy.
// Both are known for the full data, so the subset need only supply what is random: a constant and a
// linear term give its equations, at its own weights, the full data's root and Jacobian.
#pragma once

#include "solvers/objective.h"
#include "support/error.h"
#include "support/failure.h"

namespace blb {

// Here a Jacobian is minus the derivative of the summed scores, with a row for each equation. For a
// likelihood, that is the Hessian of its negative.
struct FullRoot {
  vec parameters;
  mat jacobian;
  mat inverse;
  Failures failures;
  vec last_step{};  // if the Jacobian is from before it; not serialised

  // Throws unless a deserialised one suits this many parameters.
  void validate(uword size) const {
    require_intact(parameters.n_elem == size && failures.size() == size &&
                   arma::size(jacobian) == arma::size(size, size) &&
                   arma::size(inverse) == arma::size(size, size));
  }

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.parameters, self.jacobian, self.inverse, self.failures);
  }
};

struct Anchor {
  vec centre;
  vec slope;
  mat jacobian;

  // For rows that have these summed scores and this Jacobian at the root.
  static Anchor to(const FullRoot& root, const vec& sums, const mat& own) {
    return {root.parameters, sums, root.jacobian - own};
  }

  // What it takes from the summed scores.
  vec pull(const vec& parameters) const { return slope + jacobian * (parameters - centre); }

  // For scores that are the gradient of an objective.
  void add_to(Evaluation& at, const vec& parameters) const {
    const vec taken = pull(parameters);
    at.objective += arma::dot(parameters - centre, slope + taken);
    at.gradient -= taken;
    if (at.curvature != Curvature::kNone && at.curvature != Curvature::kGram)
      at.hessian += jacobian;
  }
};

}  // namespace blb
