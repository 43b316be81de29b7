// A model with absorbed effects, and what is known of its rows before any fit.
#pragma once

#include "data/unit_counts.h"
#include "estimators/glm/first_pass.h"
#include "estimators/instruments/two_stages.h"
#include "panels/fitting/levels.h"

namespace blb {

struct PanelModel {
  GlmSpec spec;
  uword columns = 0;  // the table's first, of which any instruments are the last
  std::optional<InstrumentSpec> instruments;

  uword coefficients() const { return columns - (instruments ? instruments->excluded : 0); }
};

struct Panel {
  // `panel_rows` must outlive it.
  Panel(const PanelRows& panel_rows, PanelModel panel_model, Context& context);

  // Of those that are resampled, which with two ways are the more numerous.
  uword cluster_count() const { return clusters.size(); }
  bool has_crossed_effects() const { return std::count(nested.begin(), nested.end(), false) > 0; }
  uword dropped_rows() const { return drops ? perfect.singletons + perfect.at_an_end : 0; }
  double rank() const;

  const PanelRows& rows;
  PanelModel model;
  PerfectFits perfect;
  bool drops;  // the rows of those. A linear model keeps them.
  Connections connections;
  // The rest is of the rows that are kept.
  bool swapped = false;   // as in Plan
  LabelSums clusters{1};  // their rows, by ascending label
  LabelSums crossed_clusters{1};
  UnitCounts counts;         // has the weights, and the clusters only if it has strata or chances
  std::vector<bool> nested;  // whether each factor's levels lie in one cluster each
  std::vector<bool> nested_in_crossed;
  vec level_weights;
  std::optional<GlmSums> sums;
};

}  // namespace blb
