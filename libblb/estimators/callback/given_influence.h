// Each row's influence as the caller found it, in extra columns of the table.
#pragma once

#include "influence/influence.h"

namespace blb {

struct GivenInfluence : Influence {
  uvec extras;  // the columns of Block::extras

  mat of(const Block& block, Workspace& /*work*/) const override {
    mat influence = block.extras.cols(extras);
    influence.each_col() %= block.weight;
    return influence;
  }
  void validate(const Schema& schema, uword entries) const override {
    require_intact(extras.n_elem == entries && arma::all(extras < schema.extras.size()));
  }

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.extras);
  }
};

}  // namespace blb
