// Finds the columns that the effects and earlier columns make up. Their products cannot tell a
// column that is nearly made up from one that is wholly, so what seems left of it takes its place,
// and is swept again.
#pragma once

#include "panels/fitting/swept_rows.h"

namespace blb {

class AliasSearch {
 public:
  // `squares` are those of the model's columns, and `centred` those about their means.
  AliasSearch(const PanelModel& model, const vec& squares, const vec& centred);

  // Makes zeros of the working columns whose `squares` are only rounding, and lists all such.
  uvec clear_rounding(const vec& squares, PanelFit& fit);
  // After a sweep from those `squares`. Returns whether any column is to be swept again.
  bool separate(const vec& squares, PanelFit& fit);
  // Takes the zeros out of the fit.
  void finish(PanelFit& fit) const;

 private:
  void separate_in(const uvec& sequence, const vec& squares, uvec& doubtful, PanelFit& fit);
  void show(PanelFit& fit) const;

  const PanelModel& model_;
  vec lengths_;
  vec centred_;
  mat combinations_;
  uvec aliased_;  // 1 for those
};

}  // namespace blb
