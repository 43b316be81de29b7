#pragma once

#include "linalg/armadillo.h"

namespace blb {

// What a few more calls on a subset show of an estimator that is known only by its values. Each has
// a value for every entry, or is empty.
struct Probes {
  vec roughness;      // the mean square of what a straight line misses over a resample's distance
  vec unlike_copies;  // how far weights are from acting as copies, as a share of their own effect

  template <class Self, class Archive>
  static void fields(Self& self, Archive& archive) {
    archive(self.roughness, self.unlike_copies);
  }
};

}  // namespace blb
