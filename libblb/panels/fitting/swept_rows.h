// A pass over a panel at some values of its parameters and effects.
#pragma once

#include "panels/fitting/level_equations.h"
#include "panels/fitting/working_columns.h"

namespace blb {

struct PanelFit {
  WorkingColumns columns;
  // A column for each level: its effect on each working column, which sweeping takes off, and then
  // its effect on the linear predictor beside the swept ones. That is NaN if it is dropped.
  mat effects;
  vec parameters;
  bool observed = false;  // the rows' weights are the curvature that is, and not the expected one
  bool concave = true;    // if not, some row's observed curvature is not positive
  // The rest is of the last step to them.
  mat gram;
  vec product;
  mat inverse;
  Failures failures;  // of the coefficients, where kRankDeficient marks an aliased one
  double deviance = kNaN;
  std::shared_ptr<LevelEquations> levels;

  NormalEquations equations() const { return {columns, gram, product, parameters}; }
  // Working columns x coefficients: how far a unit of a row's score moves them.
  mat directions(const PanelModel& model) const {
    return equations().projection * inverse * columns.to_coefficients(model).t();
  }
};

// A panel, with its clusters counted so often, and what may be used to go through it.
struct CountedPanel {
  const Panel& panel;
  Monitor& monitor;
  int threads;
  vec counts{};  // empty for once each
};

using Positions = arma::Mat<uint32_t>;

// For each row, adds its `values` to the columns of `sums` that it has the positions of.
void add_to_columns(const mat& values, const Positions& positions, mat& sums);
// The reverse: adds those columns of `table`, times `sign`, to each row's `values`.
void add_from_columns(const mat& table, const Positions& positions, double sign, mat& values);

// A block of rows. Its weights have the counts in them, and are zero in rows that are dropped.
struct SweptRows {
  Block block;
  Positions levels;  // rows x factors
  mat x;             // the model's columns
  mat swept;         // the working ones
  vec eta;
  vec residual;  // these four as in RowTerms
  vec score;
  vec curvature;
  vec fisher;
  RowSums sums{};
  Workspace work;

  uword size() const { return block.rows(); }
  // The number of each row's cluster, or 0 if all of that is dropped.
  Positions clusters(const Panel& panel) const;
  // Sets the last five members from `eta`.
  void evaluate(const GlmSpec& spec, bool observed, bool with_deviance);
};

struct PanelPass {
  std::function<void(SweptRows&, Totals&)> add;
  uword summed_values = 0;
  bool with_deviance = false;
  Spool<double>* curvatures = nullptr;  // gets them, as `add` left them
};

// The sums are the same on any number of threads.
Totals scan_panel(const CountedPanel& data, const PanelFit& at, const PanelPass& pass);

}  // namespace blb
