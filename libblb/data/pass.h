#pragma once

#include "data/block.h"
#include "data/schema.h"

namespace blb {

// One block of a pass over the data.
struct ScannedBlock {
  const Schema& schema;
  const Block& block;
  int64_t first_row;
};

// Buffers that one thread reuses from block to block.
struct Workspace {
  Block block;
  vec weight;
  vec eta;
  vec residual;  // these four as in RowTerms
  vec score;
  vec curvature;
  vec fisher;
  mat product;
};

}  // namespace blb
