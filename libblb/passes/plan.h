// One pass over the data, described so that any machine can carry out its share.
#pragma once

#include "estimation/estimator.h"
#include "resampling/draw.h"
#include "sampling/numbering.h"

namespace blb {

// What the first pass found, and later ones must find again.
struct Shape {
  Schema schema;
  RowRanges ranges;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.schema, self.ranges);
  }
};

struct Plan {
  SharedEstimator estimator;
  std::optional<Shape> shape;        // empty in the first pass, which checks and counts the rows
  std::shared_ptr<const Pass> pass;  // may be null
  std::optional<Draw> draw;
  bool swapped = false;  // two-way clusters change places
  // Set where shards have the labels as they were given. The first pass finds their appearances.
  std::optional<Numbering> numbering{};

  // Throws unless a deserialised plan is safe to carry out.
  void validate() const;

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.estimator, self.shape, self.pass, self.draw, self.swapped, self.numbering);
  }
};

}  // namespace blb
