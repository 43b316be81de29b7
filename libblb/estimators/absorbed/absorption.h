// A linear model with absorbed effects is run on the swept columns. A resample counts clusters
// whole, so an effect that is nested in them is the same in every resample that has it. Other
// effects keep their full-data values, which is right to first order.
#pragma once

#include "columns/level_graph.h"
#include "estimators/absorbed/swept_table.h"
#include "results/result.h"

namespace blb {

class Absorption {
 public:
  // `original` has rows and absorbed factors, and must outlive it.
  Absorption(const Table& original, Context& context);

  const Table& table() const { return swept_.table(); }
  // Effects that cross the clusters take this much out of the residuals that are resampled.
  double inflation() const { return inflation_; }
  double rank() const;
  // Turns a result for table() into one for the original.
  void complete(Result& result) const;

 private:
  void find_inflation();
  void withhold_held_up(const std::string& crossing, Result& result) const;
  void add_effects(Result& result) const;
  void add_notices(Result& result) const;

  const Table& original_;
  SweptTable swept_;
  Connections connections_;
  std::vector<bool> nested_;
  uvec held_up_;  // see crossing_check.h
  uword singletons_ = 0;
  double inflation_ = 1;
};

}  // namespace blb
