// The columns that a panel is fitted in: its own, without those that the effects and earlier ones
// make up, and with any that they nearly do made orthogonal to them. Their coefficients are called
// parameters.
#pragma once

#include "panels/fitting/panel.h"
#include "support/failure.h"

namespace blb {

struct WorkingColumns {
  mat transform;                    // the model's columns times this are the working ones,
  mat composition;                  // and once both are swept, those times this are the model's
  mat lost;                         // combinations of the model's columns that nothing is left of
  uvec kept;                        // the model's column behind each
  uword parameters = 0;             // the first so many have one; the rest are only instruments
  std::optional<uvec> instruments;  // among the working columns
  mat penalty;
  bool plain = true;  // the transform is the identity

  WorkingColumns() = default;
  // `combinations` is triangular, in some order of the columns.
  WorkingColumns(const PanelModel& model, const mat& combinations, const uvec& kept_columns);

  uword size() const { return kept.n_elem; }
  // Coefficients x parameters, with zeros for an aliased one.
  mat to_coefficients(const PanelModel& model) const {
    return mat(transform.head_cols(parameters)).head_rows(model.coefficients());
  }
};

// What is solved for the parameters, from the working columns' products with each other and with
// the residuals.
struct NormalEquations {
  mat projection;  // times the working columns, those that the residuals are orthogonal to
  mat hessian;
  vec scores;

  NormalEquations(const WorkingColumns& columns, const mat& gram, const vec& product,
                  const vec& parameters);
};

// Inverts Hessians, without the directions in which they have next to none of the information of
// a reference.
class Inverter {
 public:
  Inverter(const mat& reference, mat to_coefficients, double least_share);

  // Marks the coefficients that such directions move, unless they have already failed.
  mat operator()(const mat& hessian, Failure cause, Failures& failures) const;

 private:
  mat whitening_;
  mat moves_;  // of the coefficients, in their standard errors, for each whitened direction
  double least_;
};

}  // namespace blb
