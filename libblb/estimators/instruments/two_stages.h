// Two-stage least squares, from the cross-products of the instruments with themselves and with the
// residuals of both stages. Those are all that a resample needs, and they add up over rows.
#pragma once

#include "columns/basis.h"
#include "data/pass.h"
#include "linalg/cholesky.h"
#include "support/shortcuts.h"

namespace blb {

// The table has the regressors, and then the excluded instruments.
struct InstrumentSpec {
  uvec endogenous;  // columns of the model matrix, ascending
  uword excluded = 0;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.endogenous, self.excluded);
  }
};

// Of a Block's columns with each other and with its response.
struct CrossProducts {
  mat gram;
  vec product;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.gram, self.product);
  }
};

// Where some rows would move both stages.
struct StageSteps {
  Cholesky first_factor;
  Cholesky second_factor;
  mat first;
  vec second;
};

// A point at or near the estimate.
struct TwoStages {
  Basis regressors;
  Basis instruments;  // these include the exogenous regressors
  uvec endogenous;    // the Block columns of those that are not aliased
  mat first;          // instruments x endogenous: the first stage's parameters
  vec second;         // the regressors' parameters
  // The regressors are the first stage's residuals times the one, plus the instruments times the
  // other.
  mat of_residuals;
  mat of_instruments;
  CrossProducts sums;  // of residual_rows()
  double squares = 0;  // of the second stage's residuals
  double observations = 0;
  vec reference;  // a typical diagonal of the second stage's normal equations

  uword width() const { return endogenous.n_elem + instruments.size(); }
  arma::span residual_part() const { return arma::span(0, endogenous.n_elem - 1); }
  arma::span instrument_part() const { return arma::span(endogenous.n_elem, width() - 1); }

  // The first stage's residuals and then the instruments, with the second's as the response. It
  // lasts until the workspace is next used for this.
  const Block& residual_rows(const Block& raw, Workspace& work) const;
  // To the estimate of rows that have such sums.
  StageSteps steps(const CrossProducts& under) const;
  // After those: the first `entries` of the model matrix, with NaN for any that failed.
  vec coefficients(const StageSteps& taken, uword entries, Failures& failures) const;
  void validate(const Schema& schema) const;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.regressors, self.instruments, self.endogenous, self.first, self.second,
            self.of_residuals, self.of_instruments, self.sums, self.squares, self.observations,
            self.reference);
  }
};

// Sums the cross-products of residual_rows(), or without `stages` those of the table itself.
struct StagePass : Pass {
  std::optional<TwoStages> stages;

  void add(const ScannedBlock& scanned, Totals& totals, Workspace& work) const override;
  uword summed_values(const Schema& schema) const override {
    return schema.columns() * schema.columns();
  }
  void validate(const Schema& schema) const override {
    if (stages) stages->validate(schema);
  }

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.stages);
  }
};

struct SolvedStages {
  std::string refusal;  // if there is no estimate
  TwoStages stages;
  uvec collinear;  // as in FullFit
  // Not zero wherever a row of residual_rows() has both columns.
  mat used;
};

// `first_pass` has the totals of a StagePass without stages.
SolvedStages solve_two_stages(const InstrumentSpec& spec, const Schema& schema, Totals& first_pass,
                              const Reducer& reduce, const Shortcuts& shortcuts);

}  // namespace blb
