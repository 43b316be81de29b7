// A panel's cells are the rows that share a cluster and all their levels. Where they are few, a
// small linear model has the resamples of the panel's own, once that is linearised.
#pragma once

#include "panels/fitting/fit.h"

namespace blb {

class CellPanel {
 public:
  // Null if the cells are too many to pay.
  static std::unique_ptr<CellPanel> of(const CountedPanel& data, const PanelFit& fit,
                                       Context& context);

  const Panel& panel() const { return panel_.value(); }
  const PanelFit& fit() const { return fit_; }

 private:
  void add_row(const double* cell, double weight, const vec& values);
  void finish(const Panel& whole, const PanelFit& fit, Context& context);

  std::vector<double> working_;  // the working columns and residual of one row after another
  std::vector<double> weights_;
  std::vector<int64_t> clusters_;
  std::vector<std::vector<int32_t>> codes_;
  mat columns_;
  vec response_;
  std::optional<Table> table_;
  std::optional<PanelRows> rows_;
  std::optional<Panel> panel_;
  PanelFit fit_;
};

}  // namespace blb
