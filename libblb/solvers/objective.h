// What a solver asks of the function that it minimises: twice a negative log-likelihood, or a sum
// of squares, over all the data or over a weighting of a subset.
#pragma once

#include <functional>

#include "linalg/armadillo.h"
#include "support/numeric.h"

namespace blb {

// Which Hessian to form. An objective that has only one may give it for all but kNone and
// kDiagonal.
enum class Curvature : uint8_t {
  kNone,
  kObserved,
  kExpected,
  kInterior,  // observed, without the rows that are fitted to the edge of their range
  kGram,      // X'X, whatever the fit
  kDiagonal   // of the expected, as a column
};

struct Request {
  vec parameters;
  Curvature curvature = Curvature::kNone;
  bool summary = false;  // whatever else the estimator wants to know at its solution
  bool value = true;     // if not, the objective's value may be left out

  static Request gradient_at(vec parameters) {
    return {std::move(parameters), Curvature::kNone, false, false};
  }

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.parameters, self.curvature, self.summary, self.value);
  }
};

// `gradient` is minus half that of the objective, which is the summed score, and `hessian` is half
// of its Hessian.
struct Evaluation {
  double objective = kNaN;   // not finite where the parameters are out of range
  double dispersion = kNaN;  // the change in the objective that one standard error makes
  double magnitude = kNaN;   // the objective's terms before they cancel
  vec gradient;
  Curvature curvature = Curvature::kNone;
  mat hessian;

  // Solvers only carry these along.
  bool summary = false;
  mat meat;  // with a summary: the summed outer products of the rows' scores
  vec statistics;

  bool finite() const { return std::isfinite(objective) && gradient.is_finite(); }
};

using Objective = std::function<Evaluation(const Request&)>;

}  // namespace blb
